package model

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/points"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/text"
)

func init() {
	schema.LoadStored = func(path string, oldFormulas []string) (any, error) {
		p, err := load(origin{file: path, oldFormulas: oldFormulas})
		for key, file := range p.origin.tables {
			file.keptTotals = file.EndsInTotals(p.Dimension)
			file.Table = file.WithAllRows()
			p.origin.tables[key] = file
		}
		return p, err
	}
	schema.OldReading = func(problem any) (oldFormulas, warnings []string) {
		p, _ := problem.(Problem).settled()
		return p.oldReading()
	}
}

// eachFormula visits the formulas of the keys that are in use.
func (p *Problem) eachFormula(visit func(key, source string)) {
	for _, e := range p.entries() {
		if !e.appliesTo(p) || e.isGo(p) {
			continue
		}
		for _, source := range slices.Concat(formulasOf(e.field(p)), formulasIn(p.origin.derived[e.key].source)) {
			visit(e.key, source)
		}
	}
}

// eachPointsFile visits the points files that are in use.
func (p *Problem) eachPointsFile(visit func(key string, file pointsFile)) {
	for _, part := range p.perPopulation() {
		if file := part.pointsFile(); file.Table != nil && part.Initial.Points == nil && file.name == part.Initial.PointsFile {
			visit(part.keyFor("initial.points"), file)
		}
	}
}

// oldReading is schema.OldReading.
func (p *Problem) oldReading() (oldFormulas, warnings []string) {
	const kept = "%s: this run keeps the old reading of %s; %s"
	p.eachFormula(func(key, source string) {
		if !slices.Contains(p.origin.oldFormulas, source) {
			return
		}
		oldFormulas = append(oldFormulas, source)
		if change := formula.Corrected(source, p.Dimension, p.Parameters); change != "" {
			warnings = append(warnings, fmt.Sprintf(kept, key, text.Excerpt(source), change))
		}
	})
	p.eachPointsFile(func(key string, file pointsFile) {
		if file.keptTotals {
			warnings = append(warnings, fmt.Sprintf(kept, key, "its last row, as an agent", "a new run skips a row that is the sum of the others"))
		}
	})
	return oldFormulas, slices.Compact(warnings)
}

// readingWarnings tells of input that may not be read as it was meant.
func (p *Problem) readingWarnings() []string {
	_, warnings := p.oldReading()
	p.eachFormula(func(key, source string) {
		if warning := formula.CrowdMeanWarning(source, p.Dimension, p.Parameters); warning != "" {
			warnings = append(warnings, key+": "+warning)
		}
	})
	p.eachPointsFile(func(key string, file pointsFile) {
		if file.EndsInTotals(p.Dimension) {
			warnings = append(warnings, fmt.Sprintf("%s: %s %s", key, text.Clip(file.name, 100), points.TotalsWarning))
		}
	})
	return slices.Compact(warnings)
}

// checkTyped refuses the text of a list whose entries seem to be separated by spaces.
func checkTyped(f field, typed string) error {
	switch f := f.(type) {
	case numbers, integers, rows, intervals, expressions:
		return formula.CheckList(typed)
	case saved:
		return checkTyped(f.field, typed)
	}
	return nil
}
