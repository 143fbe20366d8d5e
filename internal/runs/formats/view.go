package formats

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
)

// storeView puts a view in a snapshot's fields, and returns what those have no room
// for, or nil.
func storeView(s *stored.Snapshot, v *engine.View) *stored.Extras {
	population := func(p engine.Part) stored.Population {
		own := stored.Population{
			Name: p.Name, Mass: p.Mass, MeanCost: p.MeanCost, Exploitability: p.Exploitability, Exited: p.Exited,
			Value: (*stored.ValueFunction)(p.Value), Field: p.Coefficients,
		}
		if v.Mesh != nil {
			own.Density = &stored.GridFunction{Times: v.Times, Axes: v.Mesh.Axes(), Values: p.Density}
		}
		return own
	}
	total := population(v.Total())
	s.Sample, s.Density, s.Value, s.Field = stored.Crowd(v.Paths), total.Density, total.Value, total.Field
	s.Populations = stored.Convert(v.Populations(), population)
	s.Hops = stored.Convert(v.Hops, func(h engine.Hop) stored.Hop { return stored.Hop(h) })

	// Format 2 takes every drift on a mesh to be −∇u/c.
	needsMore := func(p engine.Part) bool {
		return p.Functions != nil || v.Mesh != nil && (p.Drift != nil || p.Inertia == nil)
	}
	if v.Series == nil && !slices.ContainsFunc(v.Parts, needsMore) {
		return nil
	}
	array := func(a engine.Array) stored.Array { return stored.Array(a) }
	return &stored.Extras{Times: v.Times, Series: stored.Convert(v.Series, array), Parts: stored.Convert(v.Parts, func(p engine.Part) stored.PartExtras {
		return stored.PartExtras{Drift: p.Drift, Inertia: p.Inertia, Functions: stored.Convert(p.Functions, array)}
	})}
}

// loadView undoes storeView. The extras are empty if none were stored.
func loadView(g *discrete.Game, s *stored.Snapshot, extras stored.Extras) *engine.View {
	array := func(a stored.Array) engine.Array { return engine.Array(a) }
	v := &engine.View{
		Times: g.Times(), Paths: engine.Paths(s.Sample), Series: stored.Convert(extras.Series, array),
		Hops: stored.Convert(s.Hops, func(h stored.Hop) engine.Hop { return engine.Hop(h) }),
	}
	if s.Density != nil {
		v.Times, v.Mesh, v.Sampled = s.Density.Times, g.MeshOn(s.Density.Axes), true
	} else if extras.Times != nil {
		v.Times = extras.Times
	}
	for n, population := range g.AllPopulations() {
		own := stored.Population{MeanCost: math.NaN(), Exploitability: math.NaN(), Exited: math.NaN()}
		if g.Populations == nil {
			own = stored.Population{
				MeanCost: s.MeanCost, Exploitability: s.Figures.Exploitability, Exited: s.Exited, Density: s.Density, Value: s.Value, Field: s.Field,
			}
		} else if n < len(s.Populations) { // a solve that was stopped before it began may have none
			own = s.Populations[n]
		}
		part := engine.Part{
			Name: population.Name, Mass: population.Mass, MeanCost: own.MeanCost, Exploitability: own.Exploitability, Exited: own.Exited,
			Value: (*engine.Function)(own.Value), Coefficients: own.Field,
		}
		if own.Density != nil {
			part.Density, part.Inertia = own.Density.Values, population.Inertia
		}
		if n < len(extras.Parts) {
			more := extras.Parts[n]
			part.Drift, part.Inertia, part.Functions = more.Drift, more.Inertia, stored.Convert(more.Functions, array)
		}
		v.Parts = append(v.Parts, part)
	}
	return v
}
