package export

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

// With U = −ε log(1 + ½ cos 2πx) on the last axis and no other cost, ψ = exp(−u/ε)
// solves the backward heat equation, and a crowd that starts as ψ stays ψ.
func TestGridTablesMatchAClosedForm(t *testing.T) {
	const nu, c, cells, steps = 0.02, 2.0, 24, 2
	const epsilon, rate = 2 * nu * c, 4 * math.Pi * math.Pi * nu
	for dim := 1; dim <= 3; dim++ {
		last := fmt.Sprint("x", dim)
		game := must(model.NewGame(model.Problem{
			Dimension: dim, Diffusion: nu, Grid: model.Grid{Steps: steps, Cells: cells},
			Initial: model.Initial{Density: fmt.Sprintf("1 + %v*cos(2*pi*%s)", math.Exp(-rate)/2, last)},
			Cost:    model.Cost{Kinetic: "norm2(v)", Terminal: fmt.Sprintf("-%v*log(1 + cos(2*pi*%s)/2)", epsilon, last)},
		}))
		dir, out := t.TempDir(), t.TempDir()
		must(job.Complete(t.Context(), dir, game, job.Config{}))
		s := must(run.Load(dir))
		if omitted := write(t, s, Request{Path: out}); len(omitted)+len(s.Warnings) > 0 {
			t.Fatal(omitted, s.Warnings)
		}
		density, value, velocity := records(out+"/density.csv"), records(out+"/value.csv"), records(out+"/velocity.csv")
		if want := (steps + 1) * int(math.Pow(cells, float64(dim))); len(density) != want || len(value) != want || len(velocity) != want {
			t.Fatalf("%d, %d and %d rows, want %d", len(density), len(value), len(velocity), want)
		}
		for i, r := range velocity {
			sin, cos := math.Sincos(2 * math.Pi * r[last])
			amplitude := math.Exp(-rate*(1-r["t"])) / 2
			psi := 1 + amplitude*cos
			if math.Abs(density[i]["density"]-psi) > 1e-6 || math.Abs(value[i]["value"]+epsilon*math.Log(psi)) > 1e-6 {
				t.Fatalf("dimension %d: %v and %v, where ψ is %v", dim, density[i], value[i], psi)
			}
			for j := 1; j <= dim; j++ {
				want, within := 0.0, 1e-9
				if j == dim { // the differences are of second order
					want, within = -epsilon/c*2*math.Pi*amplitude*sin/psi, 5e-3
				}
				if got, ok := r[fmt.Sprint("v", j)]; !ok || math.Abs(got-want) > within {
					t.Fatalf("dimension %d: %v, want v%d = %v", dim, r, j, want)
				}
			}
		}
		if dim == 1 {
			checkGridRequests(t, s)
		}
	}
}

func checkGridRequests(t *testing.T, s *run.Stored) {
	file := filepath.Join(t.TempDir(), "one.csv")
	if write(t, s, Request{Path: file}); strings.Join(readCSV(file)[0], ",") != "t,x1,density" {
		t.Errorf("one file holds %v", readCSV(file)[0])
	}
	write(t, s, Request{Path: file, JSON: true})
	var document struct {
		Density, Value, Velocity []map[string]float64
		Sample                   []map[string]float64 `json:"sample_paths"`
	}
	if err := json.Unmarshal(must(os.ReadFile(file)), &document); err != nil || len(document.Velocity) != len(s.View.Parts[0].Value.Values) ||
		document.Density[5]["density"] != s.View.Parts[0].Density[5] || document.Value[5]["value"] != s.View.Parts[0].Value.Values[5] || document.Sample[5]["x1"] != s.View.Paths.At(1, 2)[0] {
		t.Errorf("the JSON differs from the solution: %v", err)
	}
	for table, other := range map[string]*run.Stored{"paths": s, "velocity": solved(t, 1, true)} {
		if _, _, err := Plan(other, Request{Path: "-", Table: table}); err == nil || !strings.Contains(err.Error(), "there is no "+table+" table: the ") {
			t.Errorf("%s of the other kind of game: %v", table, err)
		}
	}
}
