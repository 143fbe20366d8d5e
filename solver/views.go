package solver

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// handle is embedded under this name so that it stays unexported.
type handle = engine.Handle

// show fills in the crowd and its functions from a bounded view.
func (s *Snapshot) show(v *engine.View) {
	engine.Attach(&s.handle, v)
	onMesh := func(values []float64) *GridFunction {
		if v.Mesh == nil {
			return nil
		}
		return &GridFunction{v.Times, v.Mesh.Axes(), values}
	}
	total := v.Total()
	s.Sample, s.Density, s.Value, s.Field = Crowd(v.Paths), onMesh(total.Density), (*ValueFunction)(total.Value), total.Coefficients
	for _, hop := range v.Hops {
		s.Hops = append(s.Hops, Hop(hop))
	}
	for _, p := range v.Populations() {
		s.Populations = append(s.Populations, Population{
			p.Name, p.Mass, p.MeanCost, p.Exploitability, p.Exited, onMesh(p.Density), (*ValueFunction)(p.Value), p.Coefficients,
		})
	}
}

// showWhole fills in the solution from a whole view.
func (r *Result) showWhole(v *engine.View) {
	engine.Attach(&r.handle, v)
	r.Crowd, r.Moments = Crowd(v.Paths), v.Moments
	if v.Mesh == nil {
		return
	}
	onMesh := func(p engine.Part) *GridSolution {
		grid := &GridSolution{Times: v.Times, Axes: v.Mesh.Axes(), Density: p.Density, Field: p.Function(engine.CellField)}
		if p.Value != nil {
			grid.Value = p.Value.Values
		}
		return grid
	}
	r.Grid = onMesh(v.Total())
	for _, p := range v.Populations() {
		r.Grid.Populations = append(r.Grid.Populations, onMesh(p))
	}
}

// warmStart is the view that the options give to begin from.
func (o *Options) warmStart() *engine.View {
	if v := engine.ViewOf(&o.handle); v != nil {
		return v
	}
	v := new(engine.View)
	if o.Start != nil {
		v.Paths = engine.Paths(*o.Start)
	}
	if o.StartGrid == nil || slices.Contains(o.StartGrid.Populations, nil) {
		return v
	}
	parts := o.StartGrid.Populations
	if parts == nil {
		parts = []*GridSolution{o.StartGrid}
	}
	for _, p := range parts {
		v.Times, v.Mesh = p.Times, mesh.OnAxes(mesh.Domain{}, p.Axes)
		v.Parts = append(v.Parts, engine.Part{Density: p.Density, Functions: []engine.Array{{Name: engine.CellField, Values: p.Field}}})
	}
	return v
}
