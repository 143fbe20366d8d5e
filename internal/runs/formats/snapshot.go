package formats

import (
	"cmp"
	"encoding/gob"
	"fmt"
	"io"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Snapshot returns the function that writes a snapshot's file.
func (e Envelope) Snapshot(s *solver.Snapshot) disk.WriteFunc {
	e.Format = max(e.Format, OfSnapshot(s))
	return e.Seal(snapshotMagic, func(w io.Writer) error {
		head := stored.Snapshot{
			Figures: stored.Figures(s.Figures), Status: string(s.Status), Message: s.Message, Method: s.Method, Search: string(s.Search),
			Agents: s.Agents, Paths: s.Paths, Improvable: s.Improvable, Costs: stored.Costs(s.Costs), Warnings: s.Warnings,
			LastCheck: (*stored.Figures)(s.LastCheck), Cells: s.Cells, MeanCost: s.MeanCost, Exited: s.Exited,
			SearchLimited: s.SearchLimited, Refinement: refinementOf(s), Errors: (*stored.Errors)(s.Errors), Notes: s.Notes,
			History: stored.Convert(s.History, func(f solver.Figures) stored.Figures { return stored.Figures(f) }),
		}
		extras, encoder := storeView(&head, engine.ViewOf(s)), gob.NewEncoder(w)
		if err := encoder.Encode(head); err != nil || extras == nil {
			return err
		}
		return encoder.Encode(extras)
	})
}

// SnapshotReader reads the snapshots of one run.
type SnapshotReader struct {
	Envelope Envelope
	// Game is the one that the solve was given.
	Game *model.Game

	refined *model.Game // of the last snapshot
}

// Read reads a snapshot's file. The crowd and its functions are in the snapshot's view
// alone, and not in its exported fields.
func (r *SnapshotReader) Read(path string) (*solver.Snapshot, error) {
	var s stored.Snapshot
	var extras stored.Extras
	format, err := r.Envelope.Unseal(path, snapshotMagic, func(payload io.Reader) error {
		s, extras = stored.Snapshot{}, stored.Extras{} // gob leaves alone the fields that are zero in the file
		decoder := gob.NewDecoder(payload)
		if err := decoder.Decode(&s); err != nil {
			return err
		}
		if err := decoder.Decode(&extras); err != io.EOF {
			return err
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if format == firstFormat {
		s.MeanCost = s.Figures.Objective + s.Costs.Interaction
	}
	snapshot := &solver.Snapshot{
		Figures: solver.Figures(s.Figures), Status: solver.Status(s.Status), Message: s.Message, Method: s.Method, Search: solver.Search(s.Search),
		Agents: s.Agents, Paths: s.Paths, Improvable: s.Improvable, Costs: solver.Costs(s.Costs), Warnings: s.Warnings,
		LastCheck: (*solver.Figures)(s.LastCheck), Cells: s.Cells, MeanCost: s.MeanCost, Exited: s.Exited,
		SearchLimited: s.SearchLimited, Errors: (*solver.Errors)(s.Errors), Notes: s.Notes,
		History: stored.Convert(s.History, func(f stored.Figures) solver.Figures { return solver.Figures(f) }),
	}
	if err := r.refine(snapshot, s.Refinement); err != nil {
		return nil, err
	}
	g := discrete.Of(cmp.Or(snapshot.Refined, r.Game))
	view := loadView(g, &s, extras)
	if err := view.Check(g.Dim); err != nil {
		return nil, fmt.Errorf("%s %w: %w", path, ErrDamaged, err)
	}
	engine.Attach(snapshot, view)
	return snapshot, nil
}
