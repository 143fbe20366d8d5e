package continuum

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
)

// A draft is a game that is being drawn. Each of its methods adds one part,
// both as a formula and as a closure.
type draft struct {
	game
	rng *rand.Rand
	// mild asks for a short horizon, small costs and a wide crowd.
	mild bool
	// size is the size of the costs.
	size float64

	lines, words                []string
	runningTerms, terminalTerms []string
}

// rounded keeps three digits, so that a formula states the number exactly.
func rounded(x float64) float64 {
	r, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return r
}

func (d *draft) chance(p float64) bool { return d.rng.Float64() < p }

func (d *draft) uniform(lo, hi float64) float64 {
	return rounded(lo + (hi-lo)*d.rng.Float64())
}

func (d *draft) logUniform(lo, hi float64) float64 {
	return rounded(lo * math.Pow(hi/lo, d.rng.Float64()))
}

func pick[T any](d *draft, choices ...T) T { return choices[d.rng.IntN(len(choices))] }

func (d *draft) length() float64 { return d.hi - d.lo }

// place draws a place between two shares of the domain.
func (d *draft) place(from, to float64) float64 {
	return d.uniform(d.lo+from*d.length(), d.lo+to*d.length())
}

// minus writes x − c.
func minus(c float64) string {
	if c < 0 {
		return fmt.Sprintf("x + %v", -c)
	}
	return fmt.Sprintf("x - %v", c)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (d *draft) line(format string, args ...any) {
	d.lines = append(d.lines, fmt.Sprintf(format, args...))
}

func (d *draft) say(word string) { d.words = append(d.words, word) }

func (d *draft) kind() string { return strings.Join(d.words, ", ") }

// file writes the problem file, which has no [grid].
func (d *draft) file() string {
	var b strings.Builder
	fmt.Fprintf(&b, "# %s\ndimension = 1\nhorizon = %v\n", d.kind(), d.horizon)
	if d.diffusion > 0 {
		fmt.Fprintf(&b, "diffusion = %v\n", d.diffusion)
	}
	for _, line := range d.lines {
		fmt.Fprintln(&b, line)
	}
	if len(d.runningTerms) > 0 {
		fmt.Fprintf(&b, "cost.running = %q\n", strings.Join(d.runningTerms, " + "))
	}
	if len(d.terminalTerms) > 0 {
		fmt.Fprintf(&b, "cost.terminal = %q\n", strings.Join(d.terminalTerms, " + "))
	}
	return b.String()
}

func (d *draft) torus() {
	d.lo, d.hi, d.periodic = 0, 1, true
	d.say("torus")
}

func (d *draft) boxOf(lo, hi float64) {
	d.lo, d.hi = lo, hi
	d.line(`domain = "box"`)
	if lo != 0 || hi != 1 {
		d.line("bounds = [[%v, %v]]", lo, hi)
	}
	d.say("box")
}

func (d *draft) box() {
	bounds := pick(d, [2]float64{0, 1}, [2]float64{0, 1}, [2]float64{-1, 1}, [2]float64{0, 3}, [2]float64{-2, 2})
	d.boxOf(bounds[0], bounds[1])
}

func (d *draft) torusOrBox() { pick(d, d.torus, d.box)() }

// A shape is a function of x from about 0 to about 1.
type shape struct {
	text string
	at   func(x float64) float64
}

// well is least at c: a cosine on the torus, and a parabola in a box.
func (d *draft) well(c float64) shape {
	if d.periodic {
		return shape{
			fmt.Sprintf("sin(pi*(%s))^2", minus(c)),
			func(x float64) float64 { return square(math.Sin(math.Pi * (x - c))) },
		}
	}
	half := d.length() / 2
	if half <= 1 {
		return shape{fmt.Sprintf("(%s)^2", minus(c)), func(x float64) float64 { return square(x - c) }}
	}
	return shape{fmt.Sprintf("((%s)/%v)^2", minus(c), half), func(x float64) float64 { return square((x - c) / half) }}
}

// bump is a hill at c, with about the given standard deviation.
func (d *draft) bump(c, deviation float64) shape {
	if d.periodic {
		k := rounded(1 / square(2*math.Pi*deviation))
		return shape{
			fmt.Sprintf("exp(%v*(cos(2*pi*(%s)) - 1))", k, minus(c)),
			func(x float64) float64 { return math.Exp(k * (math.Cos(2*math.Pi*(x-c)) - 1)) },
		}
	}
	w := rounded(2 * square(deviation))
	return shape{
		fmt.Sprintf("exp(-(%s)^2/%v)", minus(c), w),
		func(x float64) float64 { return math.Exp(-square(x-c) / w) },
	}
}

// wave is a cosine of one or two periods, which takes both signs.
func (d *draft) wave() shape {
	k, c := rounded(pick(d, 2.0, 2, 4)/d.length()), d.place(0, 1)
	return shape{
		fmt.Sprintf("cos(%v*pi*(%s))", k, minus(c)),
		func(x float64) float64 { return math.Cos(k * math.Pi * (x - c)) },
	}
}

// smooth draws a shape that is never negative, unless there are no exits.
func (d *draft) smooth() shape {
	switch {
	case d.chance(0.25) && d.exit == nil:
		return d.wave()
	case d.chance(0.25):
		return d.bump(d.place(0.2, 0.8), d.uniform(0.08, 0.2)*d.length())
	}
	return d.well(d.place(0.1, 0.9))
}

// strip is 1 between a and b.
func (d *draft) strip(a, b float64) shape {
	d.edges = append(d.edges, a, b)
	return shape{fmt.Sprintf("(%v < x < %v)", a, b), func(x float64) float64 { return indicator(a < x && x < b) }}
}

// jump is 1 on one side of an odd place, or on the torus between two.
func (d *draft) jump() shape {
	if d.periodic || d.chance(0.3) {
		return d.strip(d.place(0.1, 0.4), d.place(0.55, 0.9))
	}
	c := d.place(0.25, 0.75)
	d.edges = append(d.edges, c)
	if d.chance(0.5) {
		return shape{fmt.Sprintf("(x < %v)", c), func(x float64) float64 { return indicator(x < c) }}
	}
	return shape{fmt.Sprintf("(x > %v)", c), func(x float64) float64 { return indicator(x > c) }}
}

// A schedule is a function of t that is never negative.
type schedule struct {
	text string // a factor with its "*", or empty for 1
	at   func(t float64) float64
}

var always = schedule{"", func(float64) float64 { return 1 }}

// cycles draws a period that fits the horizon a number of times that divides
// the default steps or that they divide, or an odd one. It writes t over it.
func (d *draft) cycles(choices ...float64) (text string, frequency float64) {
	count := pick(d, choices...)
	if d.mild {
		count = pick(d, 1.0, 1, 2)
	} else if d.chance(0.3) {
		count = d.uniform(1.5, count+2)
	}
	d.leastSteps = max(d.leastSteps, int(8*count))
	d.say(fmt.Sprintf("%v cycles", count))
	return fmt.Sprintf("%v*t/%v", count, d.horizon), count / d.horizon
}

func (d *draft) periodicSchedule() schedule {
	text, frequency := d.cycles(7, 10, 20, 20, 24, 40, 40)
	name, wave := "cos", math.Cos
	if d.chance(0.3) {
		name, wave = "sin", math.Sin
	}
	return schedule{
		fmt.Sprintf("(1 + %s(2*pi*%s))*", name, text),
		func(t float64) float64 { return 1 + wave(2*math.Pi*frequency*t) },
	}
}

// switchedSchedule is 1 after an odd time, before it, or for a short while.
func (d *draft) switchedSchedule() schedule {
	d.say("jump in t")
	a := d.uniform(0.1*d.horizon, 0.8*d.horizon)
	d.switches = append(d.switches, a)
	switch d.rng.IntN(3) {
	case 0:
		return schedule{fmt.Sprintf("(t > %v)*", a), func(t float64) float64 { return indicator(t > a) }}
	case 1:
		return schedule{fmt.Sprintf("(t < %v)*", a), func(t float64) float64 { return indicator(t < a) }}
	}
	b := rounded(a + d.logUniform(0.02, 0.19)*d.horizon)
	d.switches = append(d.switches, b)
	return schedule{fmt.Sprintf("(%v < t < %v)*", a, b), func(t float64) float64 { return indicator(a < t && t < b) }}
}

func (d *draft) addRunning(text string, term func(x, t float64) float64) {
	d.runningTerms = append(d.runningTerms, text)
	rest := d.running
	d.running = term
	if rest != nil {
		d.running = func(x, t float64) float64 { return rest(x, t) + term(x, t) }
	}
}

func (d *draft) runningCost(size float64, when schedule, s shape) {
	text := fmt.Sprintf("%v*%s%s", size, when.text, s.text)
	d.addRunning(text, func(x, t float64) float64 { return size * when.at(t) * s.at(x) })
}

func (d *draft) terminalCost(size float64, s shape) {
	d.say("terminal")
	d.terminalTerms = append(d.terminalTerms, fmt.Sprintf("%v*%s", size, s.text))
	d.terminal = func(x float64) float64 { return size * s.at(x) }
}

// lesserSize draws the size of a second cost.
func (d *draft) lesserSize() float64 { return rounded(max(0.1, d.size*d.logUniform(0.05, 1))) }

func (d *draft) maybeTerminal() {
	if d.chance(0.4) {
		d.terminalCost(d.lesserSize(), d.smooth())
	}
}

// movingWell goes round the torus, or to and fro in a box.
func (d *draft) movingWell() {
	d.say("moving")
	size := d.size
	text, frequency := d.cycles(1, 2, 3, 5, 10, 20, 20)
	if d.periodic {
		d.addRunning(fmt.Sprintf("%v*cos(2*pi*(x - %s))", size, text), func(x, t float64) float64 {
			return size * math.Cos(2*math.Pi*(x-frequency*t))
		})
		return
	}
	c, reach := d.place(0.4, 0.6), rounded(d.uniform(0.1, 0.3)*d.length())
	d.addRunning(fmt.Sprintf("%v*(%s - %v*sin(2*pi*%s))^2", size, minus(c), reach, text), func(x, t float64) float64 {
		return size * square(x-c-reach*math.Sin(2*math.Pi*frequency*t))
	})
}

func (d *draft) startAs(word string, s shape) {
	d.say(word + " start")
	d.line("initial.density = %q", s.text)
	d.density = s.at
}

func (d *draft) uniformStart() {
	d.say("uniform start")
	d.density = func(float64) float64 { return 1 }
}

// positiveStart is smooth and far from 0 everywhere.
func (d *draft) positiveStart() {
	if d.chance(0.3) {
		d.uniformStart()
		return
	}
	depth, wave := d.uniform(0.2, 0.9), d.wave()
	d.startAs("smooth", shape{
		fmt.Sprintf("1 + %v*%s", depth, wave.text),
		func(x float64) float64 { return 1 + depth*wave.at(x) },
	})
}

// startWithin puts the crowd, but for its tails, between two shares of the
// domain.
func (d *draft) startWithin(from, to float64) {
	span := to - from
	centre := d.place(from+0.35*span, to-0.35*span)
	switch choice := d.rng.IntN(3); {
	case choice == 0:
		d.startAs("indicator", d.strip(d.place(from, from+0.4*span), d.place(to-0.4*span, to)))
	case choice == 1 && !d.mild:
		deviation := d.logUniform(0.005, 0.03) * d.length()
		d.edges = append(d.edges, centre-4*deviation, centre, centre+4*deviation)
		d.startAs("narrow", d.bump(centre, deviation))
	default:
		d.startAs("smooth", d.bump(centre, d.uniform(0.1, 0.18)*span*d.length()))
	}
}

func (d *draft) anyStart() {
	if d.chance(0.35) {
		d.positiveStart()
		return
	}
	d.startWithin(0.05, 0.95)
}

// exits opens the right end of a box, both ends, or a strip of the torus.
func (d *draft) exits() {
	d.say("exit")
	right := d.place(0.8, 0.97)
	d.edges = append(d.edges, right)
	switch {
	case d.periodic:
		s := d.strip(rounded(right-d.logUniform(0.02, 0.1)), right)
		d.line("exits = %q", s.text)
		d.exit = func(x float64) bool { return s.at(x) > 0 }
	case d.chance(0.3):
		left := d.place(0.02, 0.08)
		d.edges = append(d.edges, left)
		d.line(`exits = "x < %v or x > %v"`, left, right)
		d.exit = func(x float64) bool { return x < left || x > right }
	default:
		d.line(`exits = "x > %v"`, right)
		d.exit = func(x float64) bool { return x > right }
	}
}

// thinStrip lies a little past the middle of the domain.
func (d *draft) thinStrip(narrowest, widest float64) shape {
	a := d.place(0.5, 0.6)
	b := math.Round((a+d.logUniform(narrowest, widest)*d.length())*1e4) / 1e4
	return d.strip(a, b)
}

// walls closes the right end of a box, or parts the domain by a thin wall.
func (d *draft) walls() {
	if d.periodic || d.chance(0.4) {
		d.say("thin wall")
		s := d.thinStrip(0.002, 0.05)
		d.line("walls = %q", s.text)
		d.wall = func(x float64) bool { return s.at(x) > 0 }
		return
	}
	d.say("wall")
	c := d.place(0.7, 0.97)
	d.edges = append(d.edges, c)
	d.line(`walls = "x > %v"`, c)
	d.wall = func(x float64) bool { return x > c }
}

// A law is a cost of congestion that rises with the density.
type law struct {
	text           string
	cost, integral func(m float64) float64
}

var (
	linearLaw = law{"m", func(m float64) float64 { return m }, func(m float64) float64 { return m * m / 2 }}
	squareLaw = law{"m^2", square, func(m float64) float64 { return m * m * m / 3 }}
	logLaw    = law{"log(m)", math.Log, func(m float64) float64 { return m*math.Log(m) - m }}
)

func (d *draft) congest(size float64, when schedule, l law) {
	d.say("congestion " + l.text)
	d.runningTerms = append(d.runningTerms, fmt.Sprintf("%v*%s%s", size, when.text, l.text))
	d.congestion = &congestion{func(t float64) float64 { return size * when.at(t) }, l.cost, l.integral}
}

// gaussianKernel is so wide that the default modes hold it to 1e-8. The
// features are its Fourier series, which is one of cosines in a box.
func (d *draft) gaussianKernel(mu float64) {
	const frequencies = 8
	d.say("gaussian kernel")
	lo, length := d.lo, d.length()
	sigma := rounded(d.uniform(0.5, 0.7) * length)
	d.line("kernel.type = \"gaussian\"\nkernel.sigma = %v\nkernel.mu = %v", sigma, mu)
	d.features = append(d.features, func(float64) float64 { return math.Sqrt(mu / length) })
	for k := 1.0; k <= frequencies; k++ {
		omega := math.Pi * k / length
		amplitude := math.Sqrt(2 * mu / length * math.Exp(-square(omega*sigma/2)/2))
		if d.periodic && int(k)%2 == 1 {
			continue
		}
		d.features = append(d.features, func(x float64) float64 { return amplitude * math.Cos(omega*(x-lo)) })
		if d.periodic {
			d.features = append(d.features, func(x float64) float64 { return amplitude * math.Sin(omega*x) })
		}
	}
}

// featureKernel is mu·φ(x)·φ(y), for a hill φ.
func (d *draft) featureKernel(mu float64) {
	d.say("features kernel")
	s := d.bump(d.place(0.3, 0.7), d.uniform(0.1, 0.25)*d.length())
	d.line("kernel.type = \"features\"\nkernel.features = [%q]\nkernel.matrix = [[%v]]", s.text, mu)
	d.features = append(d.features, func(x float64) float64 { return math.Sqrt(mu) * s.at(x) })
}
