package continuum

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// families draws the games in turn: thirteen with noise, and seven without.
var families = []func(*draft){
	noisyTerminal, noisyWell, noisyPeriodic, noisyMoving, noisyJump, noisySwitch, noisyFence,
	noisyExit, noisyWall, congested, congestedMixture, noisyKernel, crowdedRoom,
	quadraticInBox, quadraticInBox, quadraticInSpace, straightPaths, pathsInWells, pathsInTime, pathsOverHills,
}

// draw makes one attempt at a game of a sample. All attempts at one index are
// of the same family, and are alike in being mild or not.
func draw(seed uint64, index, attempt int) *draft {
	const mildShare = 0.08
	d := &draft{rng: rand.New(rand.NewPCG(seed, uint64(index)<<32))}
	d.mild = d.chance(mildShare)
	d.rng = rand.New(rand.NewPCG(seed, uint64(index)<<32+uint64(attempt)+1))
	d.horizon, d.size = d.logUniform(0.1, 50), d.logUniform(0.1, 500)
	if d.mild {
		d.horizon, d.size = pick(d, 0.25, 0.5, 1, 1), d.logUniform(0.1, 2)
	} else if d.horizon > 3 && d.chance(0.5) {
		d.horizon = math.Round(d.horizon)
	}
	families[index%len(families)](d)
	return d
}

// noise draws ν, so that the value spans at most about the given multiple of
// it. The solver's work grows with that multiple.
func (d *draft) noise(multiple float64) {
	span := min(d.size*max(1, d.horizon), d.length()*math.Sqrt(2*d.size))
	least := min(0.5, max(0.005, span/multiple))
	d.diffusion = d.logUniform(least, 1)
	d.words = append([]string{"noise"}, d.words...)
}

// The multiples of ν that the value may span, without and with interaction.
const (
	aloneSpan   = 500
	crowdedSpan = 80
)

func noisyTerminal(d *draft) {
	d.torusOrBox()
	d.anyStart()
	d.terminalCost(d.size, d.smooth())
	d.noise(aloneSpan)
}

func noisyWell(d *draft) {
	d.torusOrBox()
	d.anyStart()
	d.say("running")
	d.runningCost(d.size, always, d.smooth())
	d.maybeTerminal()
	d.noise(aloneSpan)
}

func noisyPeriodic(d *draft) {
	d.torusOrBox()
	d.anyStart()
	d.runningCost(d.size, d.periodicSchedule(), d.smooth())
	d.maybeTerminal()
	d.noise(aloneSpan)
}

func noisyMoving(d *draft) {
	d.torusOrBox()
	d.anyStart()
	d.movingWell()
	d.maybeTerminal()
	d.noise(aloneSpan)
}

func noisyJump(d *draft) {
	d.torusOrBox()
	d.anyStart()
	d.say("jump in x")
	if d.chance(0.5) {
		d.terminalCost(d.size, d.jump())
		d.switches = lastMoments(d.horizon)
	} else {
		d.runningCost(d.size, always, d.jump())
		d.maybeTerminal()
	}
	d.noise(aloneSpan)
}

func noisySwitch(d *draft) {
	d.torusOrBox()
	d.anyStart()
	if d.chance(0.3) {
		d.say("jump in x")
		d.runningCost(d.size, d.switchedSchedule(), d.jump())
	} else {
		d.runningCost(d.size, d.switchedSchedule(), d.smooth())
	}
	d.maybeTerminal()
	d.noise(aloneSpan)
}

// noisyFence puts a thin toll strip between the crowd and its goal.
func noisyFence(d *draft) {
	d.box()
	d.startWithin(0.05, 0.45)
	d.say("fence")
	height := d.logUniform(5, 500)
	if d.mild {
		height = d.size
	}
	d.runningCost(height, always, d.thinStrip(0.003, 0.06))
	d.size = d.logUniform(0.5, 10)
	d.terminalCost(d.size, d.well(d.place(0.7, 0.9)))
	d.noise(aloneSpan)
}

// costOfWaiting charges for each unit of time inside.
func (d *draft) costOfWaiting() {
	size := d.size
	d.addRunning(fmt.Sprint(size), func(_, _ float64) float64 { return size })
}

func noisyExit(d *draft) {
	d.torusOrBox()
	d.exits()
	if d.chance(0.25) {
		d.uniformStart()
	} else {
		d.startWithin(0.1, 0.7)
	}
	if d.chance(0.8) {
		d.costOfWaiting()
		d.maybeTerminal()
	} else {
		d.terminalCost(d.size, shape{"1", func(float64) float64 { return 1 }})
	}
	d.noise(aloneSpan)
}

// noisyWall draws the crowd to a place that may be behind the wall.
func noisyWall(d *draft) {
	d.torusOrBox()
	d.walls()
	if d.chance(0.4) {
		d.positiveStart()
	} else {
		d.startWithin(0.05, 0.5)
	}
	goal := d.well(d.place(0.6, 1))
	if d.chance(0.5) {
		d.terminalCost(d.size, goal)
	} else {
		d.say("running")
		d.runningCost(d.size, always, goal)
	}
	d.noise(aloneSpan)
}

// crowdedSize shrinks the costs of a game with interaction to at most 50, and
// draws the interaction's own size.
func (d *draft) crowdedSize() float64 {
	if d.size > 50 {
		d.size = d.logUniform(0.1, 50)
	}
	return rounded(min(5, d.lesserSize()))
}

// congestedStart draws a law and a start for it. The logarithm gets a start
// that leaves no place empty.
func (d *draft) congestedStart() law {
	l := pick(d, linearLaw, linearLaw, squareLaw, logLaw)
	if l.text == logLaw.text {
		d.positiveStart()
	} else {
		d.anyStart()
	}
	return l
}

func congested(d *draft) {
	size := d.crowdedSize()
	d.torusOrBox()
	l := d.congestedStart()
	if d.chance(0.6) {
		d.say("running")
		d.runningCost(d.size, always, d.smooth())
	} else {
		d.terminalCost(d.size, d.smooth())
	}
	d.congest(size, always, l)
	d.noise(crowdedSpan)
}

func congestedMixture(d *draft) {
	size := d.crowdedSize()
	d.torusOrBox()
	l := d.congestedStart()
	when := always
	switch d.rng.IntN(4) {
	case 0:
		when = d.periodicSchedule()
		d.maybeTerminal()
	case 1:
		d.movingWell()
	case 2:
		d.say("jump in x")
		d.runningCost(d.size, always, d.jump())
	case 3:
		d.runningCost(d.size, d.switchedSchedule(), d.smooth())
	}
	d.congest(size, when, l)
	d.noise(crowdedSpan)
}

func noisyKernel(d *draft) {
	mu := rounded(2 * d.crowdedSize())
	d.torusOrBox()
	d.anyStart()
	pick(d, d.gaussianKernel, d.gaussianKernel, d.featureKernel)(mu)
	if d.chance(0.5) {
		d.say("running")
		d.runningCost(d.size, always, d.smooth())
	} else {
		d.terminalCost(d.size, d.smooth())
	}
	d.noise(crowdedSpan)
}

func crowdedRoom(d *draft) {
	size := d.crowdedSize()
	d.box()
	if d.chance(0.6) {
		d.exits()
		d.startWithin(0.1, 0.7)
		d.costOfWaiting()
		d.congest(size, always, pick(d, linearLaw, linearLaw, squareLaw))
	} else {
		d.walls()
		d.positiveStart()
		d.maybeTerminal()
		d.congest(size, always, pick(d, linearLaw, squareLaw, logLaw))
	}
	d.noise(crowdedSpan)
}

// quadraticCosts keeps every target within 1 of the origin. The crowd's mean
// then stays there too, if it starts there, and deviations only shrink.
func (d *draft) quadraticCosts() {
	d.say("linear-quadratic")
	zero := func(float64) float64 { return 0 }
	q := &quadratic{stiffness: zero, target: zero}
	d.quadratic = q
	size, c := d.size, d.uniform(-0.5, 0.5)
	choice := d.rng.IntN(6)
	if choice == 0 || d.chance(0.5) {
		d.say("terminal")
		q.pull, q.goal = d.lesserSize(), d.uniform(-1, 1)
		d.terminalTerms = []string{fmt.Sprintf("%v*(%s)^2/2", q.pull, minus(q.goal))}
	}
	if d.chance(0.5) {
		d.say("features kernel")
		q.coupling = d.lesserSize()
		d.line("kernel.type = \"features\"\nkernel.features = [\"x\"]\nkernel.matrix = [[%v]]", q.coupling)
	}

	when, distance := always, minus(c)
	q.target = func(float64) float64 { return c }
	switch choice {
	case 0:
		return
	case 1:
		when = d.periodicSchedule()
	case 2:
		when = d.switchedSchedule()
	case 3:
		d.say("moving")
		text, frequency := d.cycles(1, 2, 5, 10, 20, 24, 40)
		reach := d.uniform(0.2, 0.5)
		distance += fmt.Sprintf(" - %v*sin(2*pi*%s)", reach, text)
		q.target = func(t float64) float64 { return c + reach*math.Sin(2*math.Pi*frequency*t) }
	default:
		d.say("running")
	}
	q.stiffness = func(t float64) float64 { return size * when.at(t) }
	d.runningTerms = []string{fmt.Sprintf("%v*%s(%s)^2/2", size, when.text, distance)}
}

// quadraticInBox keeps all but 1e-8 of the crowd so near its mean that no
// path reaches a side.
func quadraticInBox(d *draft) {
	half := pick(d, 2.0, 3, 5)
	if d.mild {
		half = 2
	}
	d.boxOf(-half, half)
	c, room := d.uniform(-1, 1), half-1
	switch choice := d.rng.IntN(3); {
	case choice == 0:
		reach := d.uniform(0.2, 0.95) * room
		d.startAs("indicator", d.strip(rounded(c-reach), rounded(c+reach)))
	case choice == 1 && !d.mild:
		d.startAs("narrow", d.bump(c, d.logUniform(0.02, 0.1)))
	default:
		d.startAs("smooth", d.bump(c, d.uniform(0.12, 0.17)*room))
	}
	d.quadraticCosts()
}

// quadraticInSpace starts from a sample without spread, whose agents are
// shared evenly among a few points. So no error comes from the draw.
func quadraticInSpace(d *draft) {
	d.say("space")
	d.say("point starts")
	var centres []string
	for range pick(d, 1, 2, 4) {
		x := d.uniform(-2, 2)
		d.points = append(d.points, x)
		centres = append(centres, fmt.Sprintf("[%v]", x))
	}
	d.line("domain = \"space\"\ninitial.sample = \"normal\"\ninitial.spread = 0")
	d.line("initial.centres = [%s]", strings.Join(centres, ", "))
	d.quadraticCosts()
}

func straightPaths(d *draft) {
	d.torusOrBox()
	d.anyStart()
	d.terminalCost(d.size, d.smooth())
}

// resolve asks for steps in which an agent who is driven by a cost of the
// given size goes no further than the given width.
func (d *draft) resolve(size, width float64) {
	d.leastSteps = max(d.leastSteps, int(d.horizon*math.Sqrt(2*size)/width))
}

func pathsInWells(d *draft) {
	d.torusOrBox()
	d.anyStart()
	d.say("running")
	d.runningCost(d.size, always, d.smooth())
	d.maybeTerminal()
	d.resolve(d.size, d.length()/2)
}

func pathsInTime(d *draft) {
	d.torusOrBox()
	d.anyStart()
	switch d.rng.IntN(3) {
	case 0:
		d.runningCost(d.size, d.periodicSchedule(), d.smooth())
	case 1:
		d.runningCost(d.size, d.switchedSchedule(), d.smooth())
	case 2:
		d.movingWell()
	}
	d.maybeTerminal()
	d.resolve(d.size, d.length()/2)
}

// pathsOverHills puts a thin smooth hill between the crowd and its goal.
func pathsOverHills(d *draft) {
	d.box()
	d.startWithin(0.05, 0.45)
	d.say("smooth fence")
	deviation := d.logUniform(0.015, 0.06) * d.length()
	d.runningCost(d.size, always, d.bump(d.place(0.5, 0.6), deviation))
	d.terminalCost(d.logUniform(0.5, 20), d.well(d.place(0.7, 0.9)))
	d.resolve(d.size, 4*deviation)
}
