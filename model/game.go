package model

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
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

// NewGame checks a problem and discretises it. It refuses one that is too
// large before it allocates anything of that size.
func NewGame(problem Problem) (*Game, error) {
	p, err := problem.clone().settled()
	if err != nil {
		return nil, err
	}
	if err := firstError(p.checkKeys, p.loadAllPoints, p.checkSize); err != nil {
		return nil, err
	}
	built, err := p.build()
	if err != nil {
		return nil, err
	}
	built.Game.Engine, built.Game.Settings, built.Game.LeftOut = p.engine().Name, p.laterSettings(), p.leftOut()
	return &Game{discrete.NewHandle(built.Game), p, slices.Concat(p.addedTables(), p.readingWarnings(), built.Warnings, p.idleKeys()), built.KernelError}, nil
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
