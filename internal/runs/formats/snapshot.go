package formats

import (
	"encoding/gob"
	"io"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Snapshot returns the function that writes a snapshot's file.
func (e Envelope) Snapshot(s *solver.Snapshot) disk.WriteFunc {
	return e.Seal(snapshotMagic, func(w io.Writer) error {
		return gob.NewEncoder(w).Encode(stored.Snapshot{
			Figures: stored.Figures(s.Figures), Status: string(s.Status), Message: s.Message, Method: s.Method, Search: string(s.Search),
			Agents: s.Agents, Paths: s.Paths, Improvable: s.Improvable, Costs: stored.Costs(s.Costs), Warnings: s.Warnings,
			Sample: stored.Crowd(s.Sample), Field: s.Field, LastCheck: (*stored.Figures)(s.LastCheck), Value: (*stored.ValueFunction)(s.Value),
			Cells: s.Cells, MeanCost: s.MeanCost, Exited: s.Exited, Density: (*stored.GridFunction)(s.Density),
			Refinement:    refinementOf(s),
			SearchLimited: s.SearchLimited,
			Hops:          stored.Convert(s.Hops, func(h solver.Hop) stored.Hop { return stored.Hop(h) }),
			History:       stored.Convert(s.History, func(f solver.Figures) stored.Figures { return stored.Figures(f) }),
			Populations: stored.Convert(s.Populations, func(p solver.Population) stored.Population {
				return stored.Population{
					Name: p.Name, Mass: p.Mass, MeanCost: p.MeanCost, Exploitability: p.Exploitability, Exited: p.Exited,
					Density: (*stored.GridFunction)(p.Density), Value: (*stored.ValueFunction)(p.Value), Field: p.Field,
				}
			}),
		})
	})
}

// SnapshotReader reads the snapshots of one run.
type SnapshotReader struct {
	Envelope Envelope
	// Game is the one that the solve was given.
	Game *model.Game

	refined *model.Game // of the last snapshot
}

// Read reads a snapshot's file.
func (r *SnapshotReader) Read(path string) (*solver.Snapshot, error) {
	var s stored.Snapshot
	err := r.Envelope.Unseal(path, snapshotMagic, func(payload io.Reader) error {
		s = stored.Snapshot{} // gob leaves alone the fields that are zero in the file
		return gob.NewDecoder(payload).Decode(&s)
	})
	if err != nil {
		return nil, err
	}
	if r.Envelope.Format == firstFormat {
		s.MeanCost = s.Figures.Objective + s.Costs.Interaction
	}
	snapshot := &solver.Snapshot{
		Figures: solver.Figures(s.Figures), Status: solver.Status(s.Status), Message: s.Message, Method: s.Method, Search: solver.Search(s.Search),
		Agents: s.Agents, Paths: s.Paths, Improvable: s.Improvable, Costs: solver.Costs(s.Costs), Warnings: s.Warnings,
		Sample: solver.Crowd(s.Sample), Field: s.Field, LastCheck: (*solver.Figures)(s.LastCheck), Value: (*solver.ValueFunction)(s.Value),
		Cells: s.Cells, MeanCost: s.MeanCost, Exited: s.Exited, Density: (*solver.GridFunction)(s.Density),
		SearchLimited: s.SearchLimited,
		Hops:          stored.Convert(s.Hops, func(h stored.Hop) solver.Hop { return solver.Hop(h) }),
		History:       stored.Convert(s.History, func(f stored.Figures) solver.Figures { return solver.Figures(f) }),
		Populations: stored.Convert(s.Populations, func(p stored.Population) solver.Population {
			return solver.Population{
				Name: p.Name, Mass: p.Mass, MeanCost: p.MeanCost, Exploitability: p.Exploitability, Exited: p.Exited,
				Density: (*solver.GridFunction)(p.Density), Value: (*solver.ValueFunction)(p.Value), Field: p.Field,
			}
		}),
	}
	if err := r.refine(snapshot, s.Refinement); err != nil {
		return nil, err
	}
	return snapshot, nil
}
