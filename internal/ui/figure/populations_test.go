package figure

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/model"
)

const oddName = `<b a="1">&`

// resting has two populations of masses 2 and ½ that no cost moves.
func resting(dim int, diffusion float64) model.Problem {
	return model.Problem{
		Dimension: dim, Diffusion: diffusion, Grid: model.Grid{Steps: 4, Agents: 16, Cells: 32},
		Populations: []model.Population{
			{Name: "big", Mass: 2, Initial: model.Initial{Density: "1 + cos(2*pi*x1)"}, Cost: model.Cost{Terminal: "3"}},
			{Name: oddName, Mass: 0.5, Initial: model.Initial{Density: "1 - cos(2*pi*x1)"}, Cost: model.Cost{Terminal: "5"}},
		},
	}
}

// The heat flow damps cos 2πx by exp(−4π²νt).
func TestEachPopulationHasItsOwnDensity(t *testing.T) {
	lines := page(t, scene(t, Options{}, solved(t, resting(1, 0.02))).Figures(), "profiles").Rows[0].Panels[0].Lines
	for i, mass := range []float64{2, 0.5} {
		for _, p := range lines[2*i].Points {
			if want := mass * (1 + float64(1-2*i)*math.Exp(-0.08*math.Pi*math.Pi)*math.Cos(2*math.Pi*p.X)); !(math.Abs(p.Y-want) < 0.01*mass) {
				t.Fatalf("%s at %v: %v, want %v", lines[2*i].Label, p.X, p.Y, want)
			}
		}
	}
}

func TestPopulationsTogetherAndAlone(t *testing.T) {
	for _, diffusion := range []float64{0, 0.02} {
		for dim := 1; dim <= 2; dim++ {
			run := solved(t, resting(dim, diffusion))
			together, alone := scene(t, Options{}, run), scene(t, Options{Population: oddName}, run)
			tints := page(t, together.Figures(), "density").Rows[0].Panels[0].Tints
			for i, heat := range []sheet.Heat{tints[0].Heat, tints[1].Heat, page(t, alone.Figures(), "density").Rows[0].Panels[0].Heat} {
				if got, want := floats.Sum(heat.Image.Values)/float64(len(heat.Image.Values)), []float64{2, 0.5, 0.5}[i]; !(math.Abs(got-want) < 1e-3) {
					t.Errorf("%dD, diffusion %v: density %d has the mass %v, want %v", dim, diffusion, i, got, want)
				}
			}
			for i, p := range page(t, together.Figures(), "value").Rows[0].Panels {
				if got, want := p.Heat.Image.Values[0], []float64{3, 5}[i]; !(math.Abs(got-want) < 1e-6) {
					t.Errorf("%dD, diffusion %v: %s has the value %v, want %v", dim, diffusion, p.Title, got, want)
				}
			}
			for _, s := range []*Scene{together, alone} {
				for _, f := range s.Figures() {
					if text := svgText(t, f.Page()); !strings.Contains(text, oddName) && f.Name != "convergence" {
						t.Errorf("%dD, diffusion %v: %s lacks the name: %s", dim, diffusion, f.Name, text)
					}
				}
			}
			if err := sheet.WriteGIF(t.Context(), io.Discard, together.Film(), 20); err != nil {
				t.Error(err)
			}
		}
	}
}

// svgText is all that a page says, as an XML parser reads it.
func svgText(t *testing.T, p sheet.Page) (text string) {
	var svg strings.Builder
	if err := p.WriteSVG(&svg, 10); err != nil {
		t.Fatal(err)
	}
	for decoder := xml.NewDecoder(strings.NewReader(svg.String())); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			text += string(data)
		}
	}
}

func TestAnUnknownPopulationIsRefused(t *testing.T) {
	for want, run := range map[string]Run{"did you mean big?": solved(t, resting(1, 0.02)), "names none": drifting(t, circle, 0)} {
		if _, err := NewScene([]Run{run}, Options{Population: "bigg"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
