package figure

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
)

// checkPopulation refuses a name that none of a run's populations has.
func (sub subject) checkPopulation(name string) error {
	switch names := sub.game.PopulationNames(); {
	case slices.Contains(names, name):
		return nil
	case names == nil:
		return fmt.Errorf("--population needs a game with populations, and %q names none", text.Clip(sub.Title, 80))
	default:
		return fmt.Errorf("in %q: %w", text.Clip(sub.Title, 80), unknown("population", name, names))
	}
}

// only is the run as if one population were alone in it.
func (sub subject) only(name string) subject {
	sub.solution = sub.solution.Only(name)
	sub.game = sub.solution.Game
	return sub
}

// title is the run's, with the name of a population that is drawn alone.
func (sub subject) title() sheet.Text {
	name := sub.solution.Part.Name
	if name != "" && sub.Title != "" {
		name = ": " + name
	}
	return sheet.Plain(sub.Title + name)
}

// populations lists those of a run that has several, each with its colour, and
// otherwise the run itself.
func (sub subject) populations() (populations []subject) {
	if !sub.solution.Mixed() {
		return []subject{sub}
	}
	for _, c := range sub.solution.Populations() {
		own := sub.only(c.Part.Name)
		own.ink = &sheet.Line{Label: sheet.Plain(c.Part.Name), Colour: sheet.Ink(slices.Index(sub.names, c.Part.Name))}
		populations = append(populations, own)
	}
	return populations
}

// among is the number of populations that share this one's panel.
func (sub subject) among() int {
	if sub.ink == nil {
		return 1
	}
	return len(discrete.Of(sub.Game).Populations)
}

// mixed reports whether any panel overlays populations.
func (s *Scene) mixed() bool { return s.subjects[0].names != nil }

// each makes a figure of the scene with a panel for each population.
func each(row func(*Scene) sheet.Row) func(*Scene) sheet.Page {
	return func(s *Scene) sheet.Page { return single(row)(s.apart()) }
}

// apart is the scene with a panel for each population, for what cannot be overlaid.
func (s *Scene) apart() *Scene {
	apart := *s
	apart.subjects = nil
	for _, sub := range s.subjects {
		for _, c := range sub.solution.Populations() {
			apart.subjects = append(apart.subjects, sub.only(c.Part.Name))
		}
	}
	return &apart
}

// overlay draws lines for each of a run's populations. Among several, a line has its
// population's colour and name.
func (sub subject) overlay(draw func(subject) []sheet.Line) (all []sheet.Line) {
	for _, c := range sub.populations() {
		lines := draw(c)
		for i := 0; i < len(lines) && c.ink != nil; i++ {
			lines[i].Colour, lines[i].Label = c.ink.Colour, c.ink.Label
		}
		all = append(all, lines...)
	}
	return all
}

// densities is a panel of a density: one heat or, of several populations, a tint of
// each. In a scene that has such a run, a run without populations is a grey tint.
func (sub subject) densities(of func(subject) sampler, t float64) (p sheet.Panel) {
	if sub.names == nil {
		return sheet.Panel{Heat: sub.heat(of(sub), t)}
	}
	for _, c := range sub.populations() {
		tint := sheet.Tint{Heat: c.heat(of(c), t), Colour: sheet.Grey}
		if c.ink != nil {
			tint.Colour, tint.Label = c.ink.Colour, c.ink.Label
		}
		p.Tints = append(p.Tints, tint)
	}
	return p
}
