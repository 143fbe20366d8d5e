package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Population is one of several groups of agents in a game.
type Population struct {
	// Name is any line of text. If it has only letters, digits and _, a cost with
	// diffusion can use the population's density as m_NAME.
	Name string
	// Mass is how large the population is. Zero means 1.
	Mass float64
	// Minds is the factor on the kernel with which it feels each population, its
	// own too, in the problem's order. Those left off the end are 1.
	Minds []float64
	// Initial and Cost take what they leave at zero from the problem's own. A
	// start of another kind than the problem's takes nothing.
	Initial Initial
	Cost    Cost
}

// perPopulation lists each population as a problem of its own, or the problem itself if
// it names none. They share its maps.
func (p *Problem) perPopulation() []*Problem {
	if len(p.Populations) == 0 {
		return []*Problem{p}
	}
	parts := make([]*Problem, len(p.Populations))
	for i := range parts {
		parts[i] = p.asPopulation(i)
	}
	return parts
}

// asPopulation is the problem with one population's starts and costs for its own.
func (p *Problem) asPopulation(i int) *Problem {
	part, own := *p, &p.Populations[i]
	part.Populations, part.origin.population = nil, own
	part.Initial, part.Cost = p.initialOf(own), own.Cost.over(p.Cost)
	return &part
}

// alone holds just what the population gives itself.
func (own *Population) alone() *Problem { return &Problem{Initial: own.Initial, Cost: own.Cost} }

func (own *Population) hasStart() bool {
	return own.Initial.hasDensity() || !own.alone().fromDensity()
}

func (p *Problem) initialOf(own *Population) Initial {
	in, shared := own.Initial, &p.Initial
	switch {
	case p.fromSample() && (!own.hasStart() || own.alone().fromSample()):
		in.Sample = cmp.Or(in.Sample, shared.Sample, "normal")
		if in.Spread == nil {
			in.Spread = shared.Spread
		}
		// The problem's weights are those of its centres.
		if in.Centres == nil && in.Weights == nil {
			in.Weights = shared.Weights
		}
		if in.Centres == nil {
			in.Centres = shared.Centres
		}
	case !own.hasStart():
		return *shared
	}
	return in
}

// over fills the costs that c leaves out from shared.
func (c Cost) over(shared Cost) Cost {
	if c.Terminal == "" && c.TerminalFunc == nil {
		c.Terminal, c.TerminalFunc, c.TerminalGradient = shared.Terminal, shared.TerminalFunc, shared.TerminalGradient
	}
	if c.Running == "" && c.RunningFunc == nil {
		c.Running, c.RunningFunc, c.RunningGradient = shared.Running, shared.RunningFunc, shared.RunningGradient
	}
	if c.Kinetic == "" && c.KineticFunc == nil {
		c.Kinetic, c.KineticFunc, c.KineticGradient = shared.Kinetic, shared.KineticFunc, shared.KineticGradient
	}
	return c
}

// owns reports whether a key's value is the population's own, in a problem from asPopulation.
func (p *Problem) owns(key string) bool {
	own := p.origin.population
	if own == nil || !canBeOwn(key) {
		return false
	}
	e := p.lookup(key)
	return !e.field(own.alone()).zero() || e.isGo(own.alone())
}

// keyFor is the key under which a population's setting was given, or would be.
func (p *Problem) keyFor(key string) string {
	own := p.origin.population
	if own != nil && (p.owns(key) || strings.HasPrefix(key, "initial.") && own.hasStart() && !p.given(key)) {
		return own.prefix() + key
	}
	return key
}

// blame names the population in an error whose key does not.
func (p *Problem) blame(err *Error) *Error {
	if own := p.origin.population; err != nil && own != nil && !strings.HasPrefix(err.Key, populationPrefix) {
		err.Cause = fmt.Sprintf("for population %s: %s", text.Excerpt(own.Name), err.Cause)
	}
	return err
}

func (p *Problem) populationNames() []string {
	names := make([]string, len(p.Populations))
	for i := range names {
		names[i] = p.Populations[i].Name
	}
	return names
}

// checkPopulationName says why one more population cannot have a name.
func checkPopulationName(name string, earlier []string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return errors.New("a population's name is empty")
	case text.Clean(name) != name:
		return errors.New("a population's name must be one line of text, without control characters")
	case utf8.RuneCountInString(name) > maxPopulationName:
		return fmt.Errorf("a population's name is longer than the limit of %d characters", maxPopulationName)
	case slices.Contains(earlier, name):
		return fmt.Errorf("two populations are called %s", text.Excerpt(name))
	case len(earlier) == maxPopulations:
		return fmt.Errorf("more than the limit of %d populations", maxPopulations)
	}
	return nil
}

// checkPopulations checks what no single key holds.
func (p *Problem) checkPopulations() *Error {
	names := p.populationNames()
	for i, own := range p.Populations {
		if err := checkPopulationName(own.Name, names[:i]); err != nil {
			return p.errorf(strings.TrimSuffix(own.prefix(), "."), "%v", err)
		} else if len(own.Minds) > len(names) {
			return p.errorf(own.prefix()+"minds", "has %d weights for %d populations", len(own.Minds), len(names))
		}
	}
	return nil
}

func (p *Problem) planned() bool { return p.Solver.Goal == "planner" }

// checkMethod refuses pdhg for populations, planners and an accuracy.
func (p *Problem) checkMethod() *Error {
	switch {
	case p.Solver.Method != "pdhg":
	case len(p.Populations) > 0:
		return p.errorf("solver.method", "pdhg solves only the paper's games, which have no populations; use auto")
	case p.Solver.Accuracy > 0:
		return p.errorf("solver.method", "pdhg's step sizes suit one grid, and solver.accuracy changes that; use auto")
	case p.planned():
		return p.errorf("solver.method", `pdhg solves only the paper's games, which have no planner; use auto, or solver.goal = "equilibrium"`)
	}
	return nil
}
