package solver

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// begin sets the state from which the solve starts.
func (g *gauge) begin(options Options) error {
	game, warm := g.game, options.Start
	g.state = &state{
		Method: g.settings.Method, Dimension: game.Dim, Steps: game.Steps,
		Agents: len(game.Mass), Functions: game.Basis.Size(),
	}
	if options.Resume != nil {
		old := options.Resume.state
		if err := old.fits(game); err != nil {
			return err
		}
		if old.History = slices.Clip(old.History); old.Method == g.settings.Method {
			g.state = &old
			return nil
		}
		g.state.Iteration, g.state.Seconds, g.state.History = old.Iteration, old.Seconds, old.History
		crowd := g.crowd(&reading{set: old.set}, nil)
		warm = &crowd
	}
	if warm != nil && (warm.Steps < 1 && warm.Len() > 0 || len(warm.Agent) != warm.Len() || len(warm.Positions) != warm.Len()*(warm.Steps+1)*warm.Dimension) {
		return errors.New("solver: the sizes of Options.Start disagree")
	}
	if warm == nil || warm.Dimension != game.Dim || warm.Len() == 0 || slices.ContainsFunc(warm.Positions, func(x float64) bool { return !(math.Abs(x) < 1e12) }) {
		g.state.set = g.standing()
		return nil
	}
	g.state.set, g.state.Warm = g.continued(warm), true
	return nil
}

// standing is the set in which every agent stays at its start.
func (g *gauge) standing() *trajectory.Set {
	game, set := g.game, new(trajectory.Set)
	set.Resize(g.engine.Rows(), len(game.Mass))
	copy(set.Masses(), game.Mass)
	for agent := range set.Agent {
		set.Agent[agent] = int32(agent)
	}
	for b := range set.Blocks() {
		block := set.Block(b)
		for lane := range vec.Width {
			agent := min(b*vec.Width+lane, set.Len()-1)
			for j := range game.Dim {
				block[j][lane] = game.Starts[agent*game.Dim+j]
			}
		}
		for r := game.Dim; r < len(block); r++ {
			block[r] = block[r-game.Dim]
		}
	}
	return set
}

// continued carries a crowd over to this game. Each agent makes the moves of
// the old agent that started nearest, interpolated in time. If it is the same
// agent, and the method can split mass, it keeps all that agent's paths.
func (g *gauge) continued(old *Crowd) *trajectory.Set {
	game, d := g.game, g.game.Dim
	var groups [][2]int // the paths of each old agent
	for q := range old.Len() {
		if q == 0 || old.Agent[q] != old.Agent[q-1] {
			groups = append(groups, [2]int{q, q})
		}
		groups[len(groups)-1][1]++
	}
	nearest := nearestStart(old, groups)
	type heir struct {
		agent, path int
		share       float64
	}
	var heirs []heir
	for agent := range game.Mass {
		start := game.Starts[agent*d:][:d]
		same := agent < len(groups) && slices.Equal(old.At(groups[agent][0], 0), start)
		source := agent
		if !same {
			source = nearest(start)
		}
		first, masses := groups[source][0], old.Mass[groups[source][0]:groups[source][1]]
		total := 0.0
		for _, mass := range masses {
			total += mass
		}
		if !same || g.settings.Method == "pdhg" || !(total > 0 && slices.Min(masses) >= 0) || game.Mass[agent] == 0 {
			heirs = append(heirs, heir{agent, first + max(0, slices.Index(masses, slices.Max(masses))), 1})
			continue
		}
		for n, mass := range masses {
			heirs = append(heirs, heir{agent, first + n, mass / total})
		}
	}
	set, path := new(trajectory.Set), make([]float64, g.engine.Rows())
	set.Resize(len(path), len(heirs))
	for q, h := range heirs {
		for i := range game.Steps + 1 {
			at := float64(i*old.Steps) / float64(game.Steps)
			node := min(int(at), old.Steps-1)
			origin, early, late := old.At(h.path, 0), old.At(h.path, node), old.At(h.path, node+1)
			for j := range d {
				path[i*d+j] = game.Starts[h.agent*d+j] + (early[j] - origin[j]) + (at-float64(node))*(late[j]-early[j])
			}
		}
		set.Put(q, path)
		set.Agent[q], set.Masses()[q] = int32(h.agent), h.share*game.Mass[h.agent]
	}
	set.Pad()
	return set
}

// nearestStart returns a function that finds the group whose start is nearest
// to a point, among at most a few thousand that are evenly chosen.
func nearestStart(old *Crowd, groups [][2]int) func(x []float64) int {
	start := func(group int) []float64 { return old.At(groups[group][0], 0) }
	order := evenly(len(groups), 4096)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(start(a)[0], start(b)[0]) })
	return func(x []float64) int {
		middle, _ := slices.BinarySearchFunc(order, x[0], func(group int, x0 float64) int { return cmp.Compare(start(group)[0], x0) })
		best, least := order[0], math.Inf(1)
		for _, walk := range [2][2]int{{middle, 1}, {middle - 1, -1}} {
			for n := walk[0]; n >= 0 && n < len(order); n += walk[1] {
				y := start(order[n])
				if (y[0]-x[0])*(y[0]-x[0]) >= least {
					break
				}
				distance := 0.0
				for j := range x {
					distance += (y[j] - x[j]) * (y[j] - x[j])
				}
				if distance < least {
					best, least = order[n], distance
				}
			}
		}
		return best
	}
}
