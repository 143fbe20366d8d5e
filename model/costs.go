package model

import (
	"fmt"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// scope is that of a formula in x, in a second vector if one is named, in t if it
// is timed, and in some densities. With densities, no derivative by x is needed.
func (b *builder) scope(second string, timed bool, densities ...string) formula.Scope {
	periodic := b.domain().Periodic()
	variables := []formula.Variable{{Name: "x", Vector: true, Differentiated: densities == nil, Periodic: periodic}}
	if second != "" {
		variables = append(variables, formula.Variable{Name: second, Vector: true, Differentiated: true, Periodic: periodic && second == "y"})
	}
	if timed {
		variables = append(variables, formula.Variable{Name: "t", Uniform: true})
	}
	for _, name := range densities {
		variables = append(variables, formula.Variable{Name: name, Differentiated: true})
	}
	return formula.Scope{Dim: b.Dimension, Variables: variables, Parameters: b.Parameters}
}

// compile reads a formula. In a cost with diffusion, densities are at their means.
func (b *builder) compile(key, source, second string, timed bool) (scalar.Function, *Error) {
	var densities []string
	if b.noisy() && (key == "cost.running" || key == "cost.terminal") {
		densities = b.densityNames()
	}
	f, err := formula.Compile(source, b.scope(second, timed, densities...))
	if err != nil {
		return nil, b.errorf(key, "%v", err)
	}
	if densities != nil && dependsFrom(f, b.Dimension) {
		return f.Fix(b.Dimension, b.meanDensities()...), nil
	}
	return f, nil
}

// fromGo completes a Go function of x and of what follows it among the inputs.
func (b *builder) fromGo(g scalar.Go) scalar.Function {
	g.Inputs, g.Units = max(g.Inputs, b.Dimension), b.inputUnits()
	if b.domain().Periodic() {
		g.Periodic = max(g.Periodic, b.Dimension)
	}
	return scalar.FromGo(g)
}

// functionOfX is the Go function if there is one, and otherwise the formula.
func (b *builder) functionOfX(key, source string, value func([]float64) float64, gradient func(dx, x []float64)) (scalar.Function, *Error) {
	if value == nil {
		return b.compile(key, source, "", false)
	}
	g := scalar.Go{Value: func(x []float64, _ float64) float64 { return value(x) }}
	if gradient != nil {
		g.Gradient = func(dx, x []float64, _ float64) { gradient(dx, x) }
	}
	return b.fromGo(g), nil
}

func (b *builder) buildCosts() *Error {
	for _, build := range []func() *Error{b.buildTerminal, b.buildRunning, b.buildKinetic} {
		if err := build(); err != nil {
			return err
		}
	}
	if b.noisy() {
		return b.buildLocalCosts()
	}
	b.game.Terminal, b.game.Running = b.roundSeams(b.inUnits(b.game.Terminal), b.Horizon), b.roundSeams(b.inUnits(b.game.Running), b.probeTimes()...)
	b.game.Kinetic = b.inUnits(b.game.Kinetic)
	return nil
}

func (b *builder) terminalCost() (scalar.Function, *Error) {
	return b.functionOfX("cost.terminal", b.Cost.Terminal, b.Cost.TerminalFunc, b.Cost.TerminalGradient)
}

func (b *builder) buildTerminal() (err *Error) {
	if b.game.Terminal, err = b.terminalCost(); err != nil {
		return err
	}
	return b.checkOfX("cost.terminal", b.game.Terminal)
}

func (b *builder) runningCost() (scalar.Function, *Error) {
	if c := &b.Cost; c.RunningFunc != nil {
		return b.fromGo(scalar.Go{Timed: true, Value: c.RunningFunc, Gradient: c.RunningGradient}), nil
	}
	return b.compile("cost.running", b.Cost.Running, "", true)
}

func (b *builder) buildRunning() *Error {
	const key = "cost.running"
	running, err := b.runningCost()
	if err != nil {
		return err
	}
	if f, ok := running.(*formula.Formula); ok {
		if value, constant := f.Constant(); constant && value == 0 {
			return nil
		}
	}
	b.game.Running = running
	if !running.Shape().Timed {
		return b.checkOfX(key, running)
	}
	probes, warned := b.probes(), false
	for _, t := range b.probeTimes() {
		if err := b.checkFinite(key, scalar.Sample(running, b.Dimension, probes, t), probes, fmt.Sprintf(", t = %.4g", t)); err != nil {
			return err
		}
		warned = warned || b.warnOfSeam(key, running, b.Dimension, b.Dimension, t)
	}
	return nil
}

func (b *builder) kineticCost() (scalar.Function, *Error) {
	c, d := b.Cost, b.Dimension
	if c.KineticFunc != nil {
		g := scalar.Go{Inputs: 2 * d, Value: func(in []float64, _ float64) float64 { return c.KineticFunc(in[:d:d], in[d:]) }}
		if c.KineticGradient != nil {
			g.Gradient = func(grad, in []float64, _ float64) { c.KineticGradient(grad[:d:d], grad[d:], in[:d:d], in[d:]) }
		}
		return b.fromGo(g), nil
	}
	return b.compile(kineticKey, c.Kinetic, "v", false)
}

func (b *builder) buildKinetic() (err *Error) {
	if b.game.Kinetic, err = b.kineticCost(); err != nil {
		return err
	}
	if f, ok := b.game.Kinetic.(*formula.Formula); ok {
		b.game.Inertia = f.Inertia("v")
	}
	if b.game.Inertia != nil || b.noisy() {
		return nil
	}
	b.warnOfSeam(kineticKey, b.game.Kinetic, 2*b.Dimension, b.Dimension, 0)
	return b.checkKinetic()
}
