package build

import (
	"fmt"
	"math"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// Result is a game, with what was learned in building it.
type Result struct {
	Game     *discrete.Game
	Warnings []string
	// KernelError is the relative error of a truncated kernel, or NaN.
	KernelError float64
}

// builder gathers the parts of a game, or of one of its populations.
type builder struct {
	Spec
	game           discrete.Game
	warnings       []string
	kernelError    float64
	representation *Representation
	// ownerOf is the result of mesh.Fit, or nil.
	ownerOf func(cell int, within []float64) int
	// whole builds the whole game, and its members each build a population. A game
	// that names none is its own only member.
	whole   *builder
	members []*builder
}

// A stage builds or checks one part of a game.
type stage func(*builder) *Error

// Game builds a game that has passed its representation's Check.
func Game(spec Spec) (Result, *Error) {
	b := &builder{Spec: spec, kernelError: math.NaN(), representation: spec.Representation(), game: discrete.Game{
		Dim: spec.Dimension, Domain: spec.Domain, TimeAxis: spec.TimeAxis, Diffusion: spec.Diffusion, Planner: spec.Planner, Units: discrete.PlainUnits(),
	}}
	b.whole, b.members = b, []*builder{b}
	err := b.run(b.representation.stages...)
	return Result{&b.game, b.warnings, b.kernelError}, err
}

func (b *builder) run(stages ...stage) *Error {
	for _, stage := range stages {
		if err := stage(b); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) warnf(format string, args ...any) {
	b.warnings = append(b.warnings, fmt.Sprintf(format, args...))
}

func (s *Spec) errorf(key, format string, args ...any) *Error {
	return &Error{s.Name, key, fmt.Sprintf(format, args...)}
}
