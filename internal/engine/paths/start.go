package paths

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// farthestStart is the number of the game's lengths beyond which a position is from a solve that diverged.
const farthestStart = 1e12

// firstState has the paths of a warm start or, if that is of no use, everyone standing still.
func firstState(config engine.Config, start *engine.View) (*state, error) {
	g, s := config.Game, &state{iteration: config.Iteration}
	var old engine.Paths
	if start != nil && !start.Sampled {
		old = start.Paths
	}
	count := old.Len()
	if old.Steps < 1 && count > 0 || len(old.Agent) != count || old.Population != nil && len(old.Population) != count || len(old.Positions) != count*(old.Steps+1)*old.Dimension {
		return nil, errors.New("the sizes of Options.Start disagree")
	}
	diverged := slices.ContainsFunc(old.Positions, func(x float64) bool { return !(math.Abs(x) < farthestStart*g.Units.Length) })
	s.warm = old.Dimension == g.Dim && count > 0 && !diverged
	if s.warm {
		s.set = continued(g, old, config.Method != "pdhg")
	} else {
		s.set = standingStill(g)
	}
	return s, nil
}

// standingStill is the set in which every agent stays at its start.
func standingStill(game *discrete.Game) *trajectory.Set {
	set := new(trajectory.Set)
	set.Resize((game.Steps+1)*game.Dim, len(game.Mass))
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
// the old agent of its population that started nearest, interpolated in time. If it is
// the same agent, and the method can split mass, it keeps all that agent's paths.
func continued(game *discrete.Game, old engine.Paths, splits bool) *trajectory.Set {
	d := game.Dim
	var all, groups [][2]int // the range of paths of each old agent, and of those in the current population
	for q := range old.Len() {
		if q == 0 || old.Agent[q] != old.Agent[q-1] {
			all = append(all, [2]int{q, q})
		}
		all[len(all)-1][1]++
	}
	type copied struct {
		agent, path int
		share       float64
	}
	var copies []copied
	var nearest func(x []float64) int
	firstAgents, population := game.FirstAgents(), -1
	for agent := range game.Mass {
		if agent == firstAgents[population+1] {
			population++
			if groups = slices.DeleteFunc(slices.Clone(all), func(g [2]int) bool { return old.PartOf(g[0]) != population }); len(groups) == 0 {
				groups = all
			}
			nearest = nearestStart(old, groups)
		}
		start, source := game.Starts[agent*d:][:d], agent-firstAgents[population]
		same := source < len(groups) && slices.Equal(old.At(groups[source][0], 0), start)
		if !same {
			source = nearest(start)
		}
		first, masses := groups[source][0], old.Mass[groups[source][0]:groups[source][1]]
		total := 0.0
		for _, mass := range masses {
			total += mass
		}
		if !same || !splits || !(total > 0 && slices.Min(masses) >= 0) || game.Mass[agent] == 0 {
			copies = append(copies, copied{agent, first + max(0, slices.Index(masses, slices.Max(masses))), 1})
			continue
		}
		for n, mass := range masses {
			copies = append(copies, copied{agent, first + n, mass / total})
		}
	}
	set, path := new(trajectory.Set), make([]float64, (game.Steps+1)*d)
	set.Resize(len(path), len(copies))
	for q, h := range copies {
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
	set.Confine(game.Domain, d)
	return set
}

// nearestStart returns a function that finds the group whose start is nearest
// to a point, among at most a few thousand that are evenly chosen.
func nearestStart(old engine.Paths, groups [][2]int) func(x []float64) int {
	start := func(group int) []float64 { return old.At(groups[group][0], 0) }
	const mostCandidates = 4096
	order := evenly(len(groups), mostCandidates)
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
