package build

import (
	"fmt"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

const terminalKey, runningKey, kineticKey = "cost.terminal", "cost.running", "cost.kinetic"

// scope is that of a formula in x, in a second vector if one is named, in t if it
// is timed, and in some densities. With densities, no derivative by x is needed.
func (b *builder) scope(second string, timed bool, densities ...string) formula.Scope {
	periodic := b.Domain.Periodic()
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
	return formula.Scope{Dim: b.Dimension, Variables: variables, Parameters: b.Parameters, OldFormulas: b.OldFormulas}
}

// function makes a Go function or a formula ready to evaluate, in the variables that
// scope takes. The densities are fixed at their means.
func (b *builder) function(key string, given Function, second string, timed bool, densities ...string) (scalar.Function, *Error) {
	d := b.Dimension
	if given.Value != nil {
		g := scalar.Go{Inputs: d, Timed: timed, Value: given.Value, Gradient: given.Gradient, Units: b.inputUnits()}
		if second != "" {
			g.Inputs = 2 * d
		}
		if b.Domain.Periodic() && second == "y" {
			g.Periodic = 2 * d
		} else if b.Domain.Periodic() {
			g.Periodic = d
		}
		return scalar.FromGo(g), nil
	}
	f, err := formula.Compile(given.Formula, b.scope(second, timed, densities...))
	if err != nil {
		return nil, b.errorf(key, "%v", err)
	}
	if densities != nil && dependsFrom(f, d) {
		return f.Fix(d, b.meanDensities()...), nil
	}
	return f, nil
}

func (b *builder) terminalCost() (scalar.Function, *Error) {
	return b.function(terminalKey, b.Terminal, "", false, b.representation.densityNames(b)...)
}

func (b *builder) runningCost() (scalar.Function, *Error) {
	return b.function(runningKey, b.Running, "", true, b.representation.densityNames(b)...)
}

func (b *builder) kineticCost() (scalar.Function, *Error) {
	return b.function(kineticKey, b.Kinetic, "v", false)
}

func (b *builder) buildCosts() *Error {
	return b.run((*builder).buildTerminal, (*builder).buildRunning, (*builder).buildKinetic)
}

func (b *builder) buildTerminal() *Error {
	terminal, err := b.terminalCost()
	if err != nil {
		return err
	}
	b.game.Terminal = terminal
	return b.checkCost(terminalKey, terminal)
}

func (b *builder) buildRunning() *Error {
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
	return b.checkCost(runningKey, running)
}

func (b *builder) buildKinetic() (err *Error) {
	b.game.Kinetic, err = b.kineticCost()
	if f, ok := b.game.Kinetic.(*formula.Formula); ok {
		b.game.Inertia = f.Inertia("v")
	}
	return err
}

// checkCost refuses a cost of x that is not finite, and warns if it is not periodic.
func (b *builder) checkCost(key string, cost scalar.Function) *Error {
	probes, warned := b.representation.costProbes(b), false
	for _, t := range timesOf(cost, b.probeTimes()) {
		if err := b.checkFinite(key, scalar.Sample(cost, b.Dimension, probes, t), probes, describeTime(cost, t)); err != nil {
			return err
		}
		warned = warned || b.warnOfSeam(key, cost, b.Dimension, b.Dimension, t)
	}
	return nil
}

// timesOf lists those of some times at which a function must be tried.
func timesOf(f scalar.Function, times []float64) []float64 {
	if f.Shape().Timed {
		return times
	}
	return times[:1]
}

// describeTime continues a message about a place, if the time matters.
func describeTime(f scalar.Function, t float64) string {
	if f.Shape().Timed {
		return fmt.Sprintf(", t = %.4g", t)
	}
	return ""
}
