package results

import (
	"archive/zip"
	"fmt"
	"regexp"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// standardMember matches the members of solution.npz that are no named function or series.
var standardMember = regexp.MustCompile(`^(times|field|moments|kernel(_diagonal)?|bounds|(density|value)(_times|_x\d+)?|drift|walls|exits|` +
	`(sample_)?(paths|population)|mass|agent|regret|populations|population_\d+_.*)$`)

// ReadSolution reads the whole view of the state that a snapshot shows. What the
// snapshot's own view holds at full size is taken from that.
func ReadSolution(path string, game *model.Game, s *solver.Snapshot) (*engine.View, error) {
	file, err := zip.OpenReader(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	g, r, v := discrete.Of(game), &npzReader{archive: &file.Reader}, *engine.ViewOf(s)
	v.Times, v.Parts = r.floats("times", anyLength), slices.Clone(v.Parts)
	v.Series = stored.Convert(v.Series, func(a engine.Array) engine.Array {
		return engine.Array{Name: a.Name, Values: r.floats(a.Name, len(v.Times))}
	})
	if v.Mesh != nil {
		readOnMesh(r, g, &v, s.Iteration)
	} else {
		v.Paths = readPaths(r, g, s.Paths)
	}
	if r.err != nil {
		return nil, r.err
	}
	if v.Paths.Len() > 0 && v.Paths.Steps+1 != len(v.Times) || v.Mesh.Side() != s.Cells {
		return nil, fmt.Errorf("it has %d times and %d cells, unlike the snapshot", len(v.Times), v.Mesh.Side())
	}
	return &v, v.Check(g.Dim)
}

func readOnMesh(r *npzReader, g *discrete.Game, v *engine.View, iteration int) {
	axes := make([][]float64, g.Dim)
	for j := range axes {
		axes[j] = r.floats(axisName("density", j), anyLength)
	}
	v.Mesh = g.MeshOn(axes)
	shape := append([]int{len(v.Times)}, v.Mesh.Points...)
	for n := range v.Parts {
		part := &v.Parts[n]
		if part.Name != "" {
			r.prefix = populationPrefix(n)
		}
		part.Density, part.Value, part.Drift, part.Functions = r.floats("density", shape...), nil, nil, nil
		for _, name := range r.names() {
			switch {
			case name == "value":
				part.Value = &engine.Function{Iteration: iteration, Times: v.Times, Axes: axes, Values: r.floats(name, shape...)}
			case name == "drift":
				part.Drift = make([][]float64, g.Dim)
				for i, b := range r.floats(name, append(shape, g.Dim)...) {
					part.Drift[i%g.Dim] = append(part.Drift[i%g.Dim], b)
				}
			case !standardMember.MatchString(name) && engine.Named(v.Series, name) == nil:
				part.Functions = append(part.Functions, engine.Array{Name: name, Values: r.floats(name, shape...)})
			}
		}
	}
}

func readPaths(r *npzReader, g *discrete.Game, count int) engine.Paths {
	paths := engine.Paths{
		Dimension: g.Dim, Steps: g.Steps,
		Positions: r.floats("paths", count, g.Steps+1, g.Dim), Mass: r.floats("mass", count), Agent: r.indices("agent", count),
	}
	if g.Populations != nil {
		paths.Population = r.indices("population", count)
	}
	if slices.Contains(r.names(), "regret") {
		paths.Regret = r.floats("regret", count)
	}
	return paths
}
