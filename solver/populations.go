package solver

import "github.com/mfgtop/mfgtop/internal/game/discrete"

// setPopulations completes the parts of a snapshot, one for each crowd, given the
// fields of all in the shape (nodes, crowds, basis functions).
func (s *Snapshot) setPopulations(g *discrete.Game, parts []Population, fields []float64) {
	size := g.Basis.Size()
	for n, crowd := range g.Crowds() {
		p := &parts[n]
		if p.Name, p.Mass, p.Field = crowd.Name, crowd.Mass, fields; len(parts) == 1 {
			s.Field, s.Value = p.Field, p.Value
			continue
		}
		p.Field = make([]float64, 0, len(fields)/len(parts))
		for i := range g.Steps + 1 {
			p.Field = append(p.Field, fields[(i*len(parts)+n)*size:][:size]...)
		}
	}
	if g.Populations != nil {
		s.Populations = parts
	}
}
