package hopping_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/hopping"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

// march builds a game whose agents start about x1 = −1, and sends each along the
// first axis, by a distance.
func march(t *testing.T, dimension, agents int, running string, distance float64, more string) (*discrete.Game, *trajectory.Set) {
	t.Helper()
	problem, err := model.Parse(fmt.Appendf(nil, "dimension = %d\ncost.running = %q\ngrid.agents = %d\n%s", dimension, running, agents, more))
	if err != nil {
		t.Fatal(err)
	}
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	g, set := discrete.Of(game), new(trajectory.Set)
	path := make([]float64, (g.Steps+1)*g.Dim)
	set.Resize(len(path), len(g.Mass))
	for agent, mass := range g.Mass {
		for i := range g.Steps + 1 {
			copy(path[i*g.Dim:], g.Starts[agent*g.Dim:][:g.Dim])
			path[i*g.Dim] += distance * float64(i) / float64(g.Steps)
		}
		set.Put(agent, path)
		set.Agent[agent], set.Masses()[agent] = int32(agent), mass
	}
	set.Pad()
	return g, set
}

// abreast puts every node at x1 = 0.05 modulo 0.1, if the distance is 2, and x2 within 0.2 of 0.
const abreast = "domain = 'space'\ninitial = {sample = 'box', centres = [[-1.05]], spread = [1e-9, 0.2]}\n"

func TestAWallCostsItsHeightForTheTimeSpentInIt(t *testing.T) {
	const line = "domain = 'space'\ninitial = {sample = 'box', centres = [[-1.05]], spread = 1e-9}\n"
	for _, c := range []struct {
		name              string
		dimension, agents int
		running, more     string
		missed, share     float64
	}{
		{"half a step", 2, 100, "1000*(abs(x1) < 0.025)", abreast, 25, 1},
		{"a twentieth of a step", 2, 100, "1000*(abs(x1 - 0.01) < 0.0025)", abreast, 2.5, 1},
		{"a thousandth of a step", 2, 100, "1e5*(abs(x1 - 0.0123) < 5e-5)", abreast, 5, 1},
		{"one agent", 1, 1, "1e5*(abs(x1 - 0.0123) < 5e-5)", line, 5, 1},
		{"on a slope, with a constant", 2, 100, "1e6 + 3*x1 + 1000*(abs(x1) < 0.0025)", abreast, 2.5, 1},
		{"smooth", 2, 100, "1000*exp(-(x1/0.002)^2)", abreast, math.Sqrt(math.Pi), 1},
		{"diagonal", 2, 100, "1000*(abs(x1 + x2/10) < 0.0025)", abreast, 2.5, 1},
		{"ring", 2, 100, "1000*(abs(norm(x - [3, 0]) - 3) < 0.0025)", abreast, 2.5, 1},
		{"oncoming", 2, 100, "1000*(abs(x1 + 2*(t - 0.525)) < 0.005)", abreast, 2.5, 1},
		{"a quarter of a large crowd", 2, 50000, "1000*(abs(x1) < 0.025)*(x2 > 0.1)", abreast, 6.25, 0.25},
		{"ten dimensions", 10, 100, "1000*(abs(x1 + x10/10) < 0.0025)", abreast, 2.5, 1},
		{"twice round the torus", 1, 10, "1000*(abs(x1 - 0.5) < 0.0025)", "grid.placement = 'centred'", 5, 1},
		{"one of two populations", 2, 100, "0", abreast + "populations.a.mass = 3\npopulations.b.cost.running = '1000*(abs(x1) < 0.025)'", 6.25, 0.25},
	} {
		t.Run(c.name, func(t *testing.T) {
			g, set := march(t, c.dimension, c.agents, c.running, 2, c.more)
			f := hopping.Find(g, set)
			if f == nil {
				t.Fatal("found nothing")
			}
			if math.Abs(f.Missed/c.missed-1) > 0.2 || math.Abs(f.Share/c.share-1) > 0.2 {
				t.Errorf("missed %g by %g of the crowd, want %g by %g", f.Missed, f.Share, c.missed, c.share)
			}
			for _, p := range f.Places {
				if x := g.Domain.Wrap(p.Position[0]); math.Min(math.Abs(x), math.Abs(x-0.5)) > 0.03 || len(f.Places) > hopping.MostPlaces {
					t.Fatalf("%v, of %d places, is not in the wall", p, len(f.Places))
				}
			}
		})
	}
}

func TestWhatTheRuleSeesIsNoHop(t *testing.T) {
	for _, running := range []string{"0", "1e9", "100*x1", "1e9 + x1", "10*exp(-10*norm2(x - [0, t]))", "sin(9*t)*x1", "1000*(abs(x1 - 3) < 0.01)", "0.1*(abs(x1) < 0.01)"} {
		for _, rule := range []string{"left", "right", "trapezoid"} {
			for _, distance := range []float64{0, 2} {
				if f := hopping.Find(march(t, 2, 100, running, distance, abreast+"grid.rule = '"+rule+"'")); f != nil {
					t.Errorf("%s under %s: %s", running, rule, f.Warning())
				}
			}
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, unit := range []float64{1e-6, 1e6} {
		for height, hops := range map[float64]bool{1000: true, 1: false} {
			more := fmt.Sprintf("domain = 'space'\nparameters.u = %g\ninitial = {sample = 'box', centres = [[%g]], spread = %g}", unit, -1.05*unit, 1e-3*unit)
			if f := hopping.Find(march(t, 1, 10, fmt.Sprintf("%g*u^2*(abs(x1/u) < 0.025)", height), 2*unit, more)); (f != nil) != hops {
				t.Errorf("a height of %g in units of %g: %+v", height, unit, f)
			}
		}
	}
}

func TestTheWarningGivesTheWayOut(t *testing.T) {
	// Clearing the wall in one step costs as much as wading through it at 2√(2H)/w steps.
	f := hopping.Find(march(t, 2, 100, "1000*(abs(x1) < 0.025)", 2, abreast))
	if want := 2 * math.Sqrt(2000) / 0.05; f.Steps < 0.9*want || f.Steps > 1.2*want {
		t.Errorf("%g steps, want about %g", f.Steps, want)
	}
	for _, part := range []string{"cost.running: 100% of the crowd", "grid.steps", "walls"} {
		if !strings.Contains(f.Warning(), part) {
			t.Errorf("no %q in %q", part, f.Warning())
		}
	}
	// A bar that passes over those who stand takes 0.01 to do so, which two steps must fill.
	f = hopping.Find(march(t, 2, 100, "1000*(abs(x1 + 1.05 + t - 0.525) < 0.005)", 0, abreast))
	if f == nil || math.Abs(f.Steps/200-1) > 0.2 || strings.Contains(f.Warning(), "walls") {
		t.Errorf("under a moving bar: %+v", f)
	}
	if got, want := hopping.Describe(engine.Hop{Time: 0.5, Position: []float64{-1e-9, 0.12345, 0, 7}}), "x = (0, 0.123, 0, …), t = 0.5"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAWallThatIsNotFiniteIsFound(t *testing.T) {
	problem := model.Problem{Domain: "space", Initial: model.Initial{Points: [][]float64{{-1.05}}}}
	g, set := march(t, 1, 1, "0", 2, "domain = 'space'\ninitial = {sample = 'box', centres = [[-1.05]], spread = 1e-9}")
	problem.Cost.RunningFunc = func(x []float64, _ float64) float64 { return -math.Log(math.Abs(x[0]) - 0.01) }
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	g.Running = discrete.Of(game).Running
	if f := hopping.Find(g, set); f == nil || !math.IsInf(f.Missed, 1) || !strings.Contains(f.Warning(), "not finite") || math.Abs(f.Steps/200-1) > 0.2 {
		t.Errorf("got %+v", f)
	}
}
