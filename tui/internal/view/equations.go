package view

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// A system writes out the equations that a solve is of.
type system struct {
	Theme *theme.Theme
	Subject
	// whole is the game of all populations, and own that of those shown.
	whole, own *discrete.Game
	// alone is the population that is shown alone, if any. With several shown, the system
	// is that of the i-th.
	alone   *discrete.Population
	several bool
	// u and m are the names of the unknowns.
	u, m string
}

func newSystem(c Canvas) system {
	y := system{Theme: c.Theme, Subject: c.Subject, whole: c.whole().Game, own: c.shownGame(), u: "u", m: "m"}
	populations := y.whole.Populations
	y.several = c.solution().Mixed()
	if y.several {
		y.u, y.m = "u_i", "m_i"
	} else if len(populations) > 0 {
		y.alone = &populations[max(0, slices.Index(y.whole.PopulationNames(), c.Population))]
		y.own = y.alone.Game
		if len(populations) > 1 {
			y.m = "m_" + y.alone.Name
		}
	}
	return y
}

// equationsPane is as high as the system, up to a limit.
func equationsPane(c Canvas, width, most int) string {
	return c.cache.problems.get(problemPane{title: "equations " + c.Population, theme: c.Theme, game: c.Game, width: width, height: most}, func() string {
		y := newSystem(c)
		var lines []string
		for _, statement := range y.statements() {
			lines = append(lines, hanging(statement, width-3)...)
		}
		p := block.Pane{Title: "equations", Caption: "f hides them"}
		if y.planned() {
			p.Detail = c.Theme.Muted.Render("of the planner's optimum")
		}
		if len(lines) > most-2 {
			p.Caption = "more in the panel; " + p.Caption
		}
		return p.Draw(c.Theme, block.Stack(block.Indented(lines)...), width, min(len(lines)+2, most))
	})
}

// hanging breaks a styled line at its spaces, and indents all but the first part.
func hanging(line string, width int) []string {
	if lipgloss.Width(line) <= width {
		return []string{line}
	}
	wrapped := lipgloss.NewStyle().Width(width - 2).Render(line) // which carries a colour over a break
	return strings.Split(strings.ReplaceAll(wrapped, "\n", "\n  "), "\n")
}

func (y system) statements() []string {
	all := []string{y.hamiltonJacobi(), y.fokkerPlanck(), y.terminal(), y.initial()}
	all = slices.Concat(all, y.definitions(), []string{y.kernel(), y.parameters(), y.boundary()}, y.room())
	return slices.DeleteFunc(all, func(statement string) bool { return statement == "" })
}

var operators = strings.NewReplacer("∂", "d", "Δ", "Lap ", "∇", "grad ", "∫", "int ", "Σ", "sum")

// math is notation in the theme's glyphs.
func (y system) math(notation string) string {
	if y.Theme.Glyphs == theme.ASCII {
		notation = operators.Replace(notation)
	}
	// Text would trim the spaces at the ends.
	inner := strings.TrimSpace(notation)
	return strings.Replace(notation, inner, y.Theme.Text(inner), 1)
}

// term marks what the user wrote.
func (y system) term(written string) string {
	const longest = 400
	return y.Theme.Special.Render(y.Theme.Text(text.Clip(strings.Join(strings.Fields(written), " "), longest)))
}

// mostDigits are those to which the equations round a number.
const mostDigits = 6

// value is that of a setting which the problem reads, or else empty.
func (y system) value(key string) string {
	value, _ := y.setting(key)
	if v, err := strconv.ParseFloat(value, 64); err == nil && len(value) > mostDigits+2 {
		return chart.Number(v, mostDigits)
	}
	return value
}

// populationKey is the key under which a population has its own value of a setting.
func populationKey(population, key string) string {
	return "populations." + tomlfile.KeyPart(population) + "." + key
}

// ownValue is value for a key that a population can have for itself.
func (y system) ownValue(key string) string {
	if y.alone != nil {
		key = populationKey(y.alone.Name, key)
	}
	return y.value(key)
}

// formula is a function as it is written, or its symbol if each population has its own.
func (y system) formula(symbol, key string) string {
	if y.several {
		return symbol + "_i"
	}
	return y.term(cmp.Or(y.ownValue(key), symbol+" (in Go)"))
}

func (y system) planned() bool { return y.value("solver.goal") == "planner" }

// inertia is c if L = c|v|²/2 for all who are shown, and otherwise 0.
func (y system) inertia() float64 {
	all := y.own.Inertia
	if y.several {
		all = nil
		for _, p := range y.whole.Populations {
			if p.Game.Inertia == nil {
				return 0
			}
			all = append(all, p.Game.Inertia...)
		}
	}
	if len(all) == 0 || slices.Min(all) != slices.Max(all) {
		return 0
	}
	return all[0]
}

func (y system) hamiltonian() string {
	if y.several {
		return "H_i"
	}
	return "H"
}

func (y system) diffusion(of string) string {
	if y.whole.Diffusion == 0 {
		return ""
	}
	return y.math(" − ") + y.term(y.value("diffusion")) + y.math(" Δ"+of)
}

// over divides by a number.
func over(divisor float64) string {
	if divisor == 1 {
		return ""
	}
	return "/" + chart.Number(divisor, mostDigits)
}

func (y system) hamiltonJacobi() string {
	h := y.hamiltonian() + "(x, ∇" + y.u + ")"
	if c := y.inertia(); c > 0 {
		h = "|∇" + y.u + "|²" + over(2*c)
	}
	var costs []string
	if !y.several && y.ownValue("cost.running") != "0" || y.several && slices.ContainsFunc(y.whole.Populations, func(p discrete.Population) bool { return p.Game.Running != nil }) {
		costs = append(costs, y.formula("V", "cost.running"))
	}
	if running, _ := y.marginal(); running {
		costs = append(costs, y.externality("V"))
	}
	if y.whole.Basis.Size() > 0 {
		costs = append(costs, y.interaction())
	}
	return y.math("−∂"+y.u+"/∂t") + y.diffusion(y.u) + y.math(" + "+h+" = ") + cmp.Or(strings.Join(costs, " + "), "0")
}

// marginal reports for which costs a planner charges an agent what it costs the others.
func (y system) marginal() (running, terminal bool) {
	for _, p := range y.whole.AllPopulations() {
		inRunning, inTerminal := picture.Congested(p.Game)
		running, terminal = running || inRunning, terminal || inTerminal
	}
	return running && y.planned(), terminal && y.planned()
}

func (y system) externality(cost string) string {
	if len(y.whole.Populations) > 1 {
		return y.math("Σ_j m_j ∂" + cost + "_j/∂" + y.m)
	}
	return y.math("m ∂" + cost + "/∂m")
}

func (y system) interaction() string {
	populations := y.whole.Populations
	switch {
	case y.several && y.planned():
		return y.math("Σ_j ∫(minds_ij K(x,y) + minds_ji K(y,x)) m_j(y,t) dy")
	case y.several:
		return y.math("Σ_j minds_ij ∫K(x,y) m_j(y,t) dy")
	case y.alone != nil:
		own := slices.Index(y.whole.PopulationNames(), y.alone.Name)
		integral := y.math("∫K(x,y) (") + y.blend(func(j int) float64 { return y.alone.Minds[j] }) + ") dy"
		if y.planned() {
			integral += y.math(" + ∫K(y,x) (") + y.blend(func(j int) float64 { return populations[j].Minds[max(own, 0)] }) + ") dy"
		}
		return integral
	case y.planned():
		return y.math("∫(K(x,y) + K(y,x)) m(y,t) dy")
	}
	return y.math("∫K(x,y) m(y,t) dy")
}

// blend is a weighted sum of the populations' densities.
func (y system) blend(weight func(population int) float64) string {
	var terms []string
	for j, p := range y.whole.Populations {
		sign, factor := "+ ", chart.Number(math.Abs(weight(j)), mostDigits)+" "
		if weight(j) < 0 {
			sign = "− "
		}
		if factor == "1 " {
			factor = ""
		}
		if weight(j) != 0 {
			terms = append(terms, sign+factor+"m_"+p.Name)
		}
	}
	return y.term(cmp.Or(strings.TrimPrefix(strings.Join(terms, " "), "+ "), "0"))
}

func (y system) fokkerPlanck() string {
	drift := "∂" + y.hamiltonian() + "/∂p(x, ∇" + y.u + ")"
	if c := y.inertia(); c > 0 {
		drift = "∇" + y.u + over(c)
	}
	return y.math("∂"+y.m+"/∂t") + y.diffusion(y.m) + y.math(" − div("+y.m+" "+drift+") = 0")
}

func (y system) terminal() string {
	line := y.u + "(x," + y.term(y.value("horizon")) + ") = " + y.formula("U", "cost.terminal")
	if _, terminal := y.marginal(); terminal {
		line += " + " + y.externality("U")
	}
	return line
}

func (y system) initial() string {
	start, mass := y.formula("M", "initial.density"), "1"
	switch sample, points := y.ownValue("initial.sample"), y.ownValue("initial.points"); {
	case y.several:
		return y.m + "(x,0) = " + start + "; n shows each one's own terms"
	case sample != "":
		start = "a " + sample + " sample of spread " + y.term(y.ownValue("initial.spread")) + " about " + y.centres()
	case points != "":
		start = "the points of " + y.term(points)
	}
	if y.alone != nil {
		mass = y.term(y.ownValue("mass"))
	}
	return y.math(y.m) + "(x,0) = " + start + ", scaled to mass " + mass
}

func (y system) centres() string {
	const mostListed = 2
	centres := y.ownValue("initial.centres")
	if n := strings.Count(centres, "[") - 1; n > mostListed {
		return format.Counted(n, "centre")
	}
	return y.term(centres)
}

func (y system) boundary() string {
	g := y.whole
	switch {
	case g.Domain.Periodic():
		return y.math("periodic on [0, 1]" + format.Powers[g.Dim])
	case !g.Domain.HasSides():
		return "no boundary, in " + format.Counted(g.Dim, "dimension")
	}
	var sides []string
	for axis := range g.Dim {
		lo, hi := g.Domain.Extent(axis)
		sides = append(sides, "["+chart.Number(lo, mostDigits)+", "+chart.Number(hi, mostDigits)+"]")
	}
	box := y.term(strings.Join(sides, " × "))
	if g.Diffusion == 0 {
		return "agents stay in " + box
	}
	return y.math("∂"+y.u+"/∂n = ∂"+y.m+"/∂n = 0 on the sides of ") + box
}

// room is the conditions at walls and exits.
func (y system) room() (lines []string) {
	if walls := y.value("walls"); walls != "" {
		lines = append(lines, "no flux into walls: "+y.term(walls))
	}
	if exits := y.value("exits"); exits != "" {
		lines = append(lines, y.math(y.u+" = "+y.m)+" = 0 at exits: "+y.term(exits))
	}
	return lines
}

// definitions are those of the symbols that the equations leave open.
func (y system) definitions() (lines []string) {
	if y.inertia() == 0 {
		lines = append(lines, y.math(y.hamiltonian()+"(x,p) = max over v of −p·v − (")+y.formula("L", "cost.kinetic")+")")
	}
	if running, terminal := y.marginal(); (running || terminal) && !y.several {
		lines = append(lines, "V and U are the running and terminal costs")
	}
	if running, terminal := picture.Congested(y.own); (running || terminal) && len(y.whole.Populations) > 1 {
		lines = append(lines, y.math("m = Σ_j m_j"))
	}
	return lines
}

func (y system) kernel() string {
	if y.whole.Basis.Size() == 0 {
		return ""
	}
	term := func(key string) string { return y.term(y.value("kernel." + key)) }
	var k string
	switch kind := y.value("kernel.type"); kind {
	case "gaussian", "hat":
		k = "hat of half-width " + term("sigma")
		if kind == "gaussian" {
			k = "Gaussian of deviation " + term("sigma") + "/2"
		}
		k += ", mass " + term("mu")
		if y.whole.Dim > 1 {
			k += ", per axis"
		}
	case "rbf":
		k = term("mu") + y.math(" exp(−|x − y|²/(2·") + term("sigma") + y.math("²))")
		if len(y.Problem.Kernel.Axes) > 0 {
			k += " on axes " + term("axes")
		}
	case "features":
		k = y.math("Σ A_kl φ_k(x) φ_l(y), φ = ") + y.term(cmp.Or(y.value("kernel.features"), "(in Go)")) + ", A = "
		if len(y.Problem.Kernel.Matrix) == 0 {
			return "K = " + k + "I"
		}
		return "K = " + k + term("matrix")
	default:
		k = y.term(cmp.Or(y.value("kernel.formula"), "(in Go)"))
		if y.value("kernel.smoothing") == "fejer" {
			k += ", in Fejer averages"
		}
		if y.Problem.Kernel.Epsilon > 0 {
			k += ", plus " + term("epsilon") + " I"
		}
	}
	return "K = " + k + ", in " + format.Counted(y.whole.Basis.Size(), "function")
}

func (y system) parameters() string {
	var all []string
	for _, setting := range *y.Settings {
		if name, ok := strings.CutPrefix(setting.Key, "parameters."); ok {
			all = append(all, y.term(name)+" = "+y.value(setting.Key))
		}
	}
	return strings.Join(all, ", ")
}
