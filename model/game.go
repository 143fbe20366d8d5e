package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// handle is embedded under this name so that it stays unexported.
type handle = discrete.Handle

// Game is a checked and discretised [Problem]. It is immutable, and several
// solves can share it.
type Game struct {
	handle
	problem     Problem
	warnings    []string
	kernelError float64
}

// builder gathers the parts of a Game.
type builder struct {
	*Problem
	game        discrete.Game
	warnings    []string
	kernelError float64
	// whole builds the game of which this builds a crowd, and has all as members.
	whole   *builder
	members []*builder
}

func (b *builder) warnf(format string, args ...any) {
	b.warnings = append(b.warnings, fmt.Sprintf(format, args...))
}

// NewGame checks a problem and discretises it. It refuses one that is too
// large before it allocates anything of that size.
func NewGame(problem Problem) (*Game, error) {
	p, err := problem.clone().settled()
	if err != nil {
		return nil, err
	}
	b := builder{Problem: &p, kernelError: math.NaN()}
	for _, stage := range []func() *Error{
		p.checkKeys, p.loadAllPoints, p.checkSize, b.buildGrid, b.buildNoise, b.buildRoom, b.buildCrowds, b.warnOfExits, b.buildKernel, b.shareKernel, b.warnOfJumps,
	} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	b.game.Settings = p.laterSettings()
	return &Game{discrete.NewHandle(&b.game), p, slices.Concat(p.addedTables(), b.warnings, p.idleKeys()), b.kernelError}, nil
}

func (b *builder) buildGrid() *Error {
	b.game = discrete.Game{Dim: b.Dimension, Domain: b.domain(), TimeAxis: mesh.TimeAxis{Horizon: b.Horizon, Steps: b.Grid.Steps}, Planner: b.planned(), Units: discrete.PlainUnits()}
	switch b.Grid.Rule {
	case "right":
		b.game.LateWeight = 1
	case "trapezoid":
		b.game.LateWeight = 0.5
	}
	return nil
}

// Problem is a copy of the game's problem with the defaults filled in.
func (g *Game) Problem() Problem { return g.problem.clone() }

// Warnings lists what is allowed but probably not meant, such as a cost that
// is not periodic on the torus.
func (g *Game) Warnings() []string { return slices.Clone(g.warnings) }

// Agents is the number of starts, or 0 with diffusion.
func (g *Game) Agents() int { return len(discrete.Of(g).Mass) }

// Cells is the number of cells on each axis, or 0 without diffusion.
func (g *Game) Cells() int { return discrete.Of(g).Mesh.Side() }

// KernelError is the L² distance on the torus from the kernel to its
// truncation, as a share of the kernel's norm; below 1e-7 it is 0. It is NaN
// for a kernel that is not truncated to a Fourier basis.
func (g *Game) KernelError() float64 { return g.kernelError }
