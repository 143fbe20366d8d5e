package model_test

import (
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/model"
)

const noisyBox = "dimension = 1\ndomain = \"box\"\ndiffusion = 0.05"

// The words are the key, the cause and the way out.
func TestRefusalsOfBoxesAndRooms(t *testing.T) {
	expectRefusals(t, noisyBox, map[string][]string{
		"bounds=[[1, 0]]":                                     {"bounds: ", "reversed"},
		"dimension=2;bounds=[[0, 1], [2, 2]]":                 {"bounds: ", "pair 2", "empty"},
		"bounds=[]":                                           {"bounds: ", "empty"},
		"bounds=[[]]":                                         {"bounds: ", "0 numbers"},
		"bounds=[[0, 1, 2]]":                                  {"bounds: ", "3 numbers"},
		"bounds=[[0, 1], [0, 1]]":                             {"bounds: ", "2 pairs", "dimension is 1"},
		"bounds=[[0, inf]]":                                   {"bounds: ", "finite"},
		"bounds=[[1e10, 10000000001]]":                        {"bounds: ", "too narrow"},
		"domain=torus;bounds=[[0, 2]]":                        {"bounds: ", `domain = "box"`},
		"diffusion=0;dimension=4":                             {"dimension: ", "in a box"},
		"diffusion=0;solver.method=pdhg":                      {"solver.method: ", "sides", "use auto"},
		"initial.sample=normal":                               {"initial.sample: ", "outside the box", "widen bounds"},
		"diffusion=0;walls=x < 0.1":                           {"walls: ", "need diffusion"},
		"diffusion=0;exits=x < 0.1":                           {"exits: ", "need diffusion"},
		"walls=1":                                             {"walls: ", "no free cell"},
		"walls=x < 0.5;exits=x > 0.4":                         {"exits: ", "no free cell"},
		"walls=x < 0.5;initial.density=x < 0.4":               {"walls: ", "whole crowd"},
		"walls=x > 0.9;exits=x < 0.5;initial.density=x < 0.4": {"exits: ", "whole crowd"},
		"walls=sqrt(x - 0.5)":                                 {"walls: ", "NaN"},
		"walls=x < t":                                         {"walls: ", `"t" is not allowed`},
		"walls=x < 0.1;initial.density=x - 0.2":               {"initial.density: ", "negative"},
		"walls=x < 0.1;cost.running=log(x - 0.2)":             {"cost.running: ", "free cell"},
		"exits=x < 0.1;grid.cells=30000":                      {"grid.cells: ", "too fine", "fewer cells"},
	})
}

func TestWarningsOfRooms(t *testing.T) {
	const plane = "dimension=2;grid.cells=40;"
	expectWarnings(t, noisyBox, map[string][]string{
		"walls=x < 0.2;initial.density=sqrt(x - 0.2)":                                        nil,
		"walls=x < 0.2;initial.density=x - 0.2":                                              nil,
		"exits=x > 0.9;diffusion=1000":                                                       nil,
		plane + "walls=norm(x - [0.5, 0.5]) < 0.23":                                          nil,
		plane + "walls=abs(x1 - x2) < 0.005":                                                 nil,
		"walls=abs(x - 0.3) < 1e-4":                                                          {"walls: ", "too thin", "raise grid.cells"},
		plane + "walls=abs(x1 - 0.5) < 0.005 and x2 < 0.7":                                   {"walls: ", "too thin"},
		plane + "walls=x2 < 0.1 or abs(x1 - 0.31) < 0.001":                                   {"walls: ", "too thin"},
		plane + "walls=abs(x1 - 0.5) < 0.05 and abs(x2 - 0.5) > 0.005":                       {"walls: ", "door or gap", "fitted"},
		plane + "walls=abs(x1 - 0.5) < 0.05 and abs(x2 - 0.5) > 0.005;grid.placement=fitted": nil,
		plane + "walls=norm(x - [0.5, 0.5]) > 0.43":                                          nil,
		"walls=abs(x - 0.3) < 1e-4;grid.placement=fitted":                                    nil,
		"exits=abs(x - 0.3) < 1e-4;grid.placement=fitted":                                    nil,
		"exits=x > 0.9;grid.cells=30000;grid.placement=fitted":                               nil,
		"walls=x > 2":  {"walls: ", "there are none"},
		"exits=x >= 1": {"exits: ", "no one can reach", "widen it"},
		"walls=0.4 < x < 0.5;exits=x > 0.9;initial.density=x < 0.3":               {"exits: ", "no one can reach", "walls part it"},
		"walls=x < 0.5;initial.sample=box;initial.centres=0.5;initial.spread=0.2": {"% of the starts' mass", "left out"},
		"exits=x > 0.9;grid.cells=4000":                                           {"slow", "fewer cells"},
		"grid.agents=30":                                                          {"grid.agents is ignored"},
	})
}

// The cells' centres are 1, 3, 5, 7 and 9.
func TestPointsStartInFreeCellsOfTheClosedBox(t *testing.T) {
	p := model.Problem{
		Domain: "box", Bounds: [][]float64{{0, 10}}, Diffusion: 50, Walls: "4 < x < 6", Exits: "x > 4.5 and x < 5.5", Grid: model.Grid{Cells: 5},
		Initial: model.Initial{Points: [][]float64{{0}, {3.9}, {7.5}, {10}}},
	}
	g := discrete.Of(build(t, p))
	near(t, "the density", g.Start, []float64{1.0 / 8, 1.0 / 8, 0, 0.75 / 8, 1.25 / 8}, 1e-15)
	if want := []mesh.Cell{mesh.Free, mesh.Free, mesh.Wall, mesh.Free, mesh.Free}; !slices.Equal(g.Mesh.Kinds, want) {
		t.Errorf("the cells are %v", g.Mesh.Kinds)
	}
	p.Initial.Points[2][0] = 10.001
	if _, err := try(p); err == nil || !containsAll(err.Error(), "initial.points: ", "start 3", "outside the box") {
		t.Errorf("got %v", err)
	}
}

// The wall parts the third cell, whose smaller piece joins the second.
func TestAFittedStartKeepsToItsSideOfAThinWall(t *testing.T) {
	p := model.Problem{
		Domain: "box", Bounds: [][]float64{{0, 10}}, Diffusion: 50, Walls: "4.5 < x < 4.6", Grid: model.Grid{Cells: 5, Placement: "fitted"},
		Initial: model.Initial{Points: [][]float64{{4.4}}},
	}
	near(t, "a point", discrete.Of(build(t, p)).Start, []float64{0, 0.5, 0, 0, 0}, 1e-15)
	p.Initial = model.Initial{}
	near(t, "an even crowd", discrete.Of(build(t, p)).Start, []float64{1 / 9.9, 1.25 / 9.9, 0.7 / 9.9, 1 / 9.9, 1 / 9.9}, 1e-7)
}

func TestWhatACostDoesInAWallIsIgnored(t *testing.T) {
	for _, cost := range []string{"(x - 0.5)*m + log(m)", "sqrt(x - 0.5)*m + log(m)"} {
		local := discrete.Of(build(t, parse(t, noisyBox), "walls=x < 0.5", "cost.running="+cost)).Local
		if want := discrete.Of(build(t, parse(t, noisyBox), "cost.running=log(m)")).Local; !local.Rising || local.Running.Floor != want.Running.Floor {
			t.Errorf("%s: rising is %v, and the floor %v", cost, local.Rising, local.Running.Floor)
		}
	}
}

func TestChosenCellsEndWhereRoundWallsDo(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for _, nu := range []float64{0.02, 0.1, 1} {
			game := build(t, model.Problem{Dimension: dim, Domain: "box", Diffusion: nu, Walls: "0.35 < x1 < 0.4"})
			walls, count := 0, len(discrete.Of(game).Mesh.Kinds)
			for _, kind := range discrete.Of(game).Mesh.Kinds {
				if kind == mesh.Wall {
					walls++
				}
			}
			if 20*walls != count || len(game.Warnings()) > 0 {
				t.Errorf("%dD, diffusion %v: %d of %d cells are walls; warnings %q", dim, nu, walls, count, game.Warnings())
			}
		}
	}
}
