package discrete

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Checkpoints store fingerprints, so what a named trait holds must never change.
const (
	sumsPerTrait = 16
	// traitRounding is the share of a trait's scale by which processors may disagree.
	traitRounding = 1e-9
	// leastCost is added to the size of each sample of a cost, which may be all rounding.
	leastCost = 1e-3
	// A function is sampled at so many times, each with so many points, but no
	// more coordinates.
	probeTimes, probePoints, probeCoordinates = 8, 256, 1 << 13
)

// A Trait condenses one part of a game to a few randomly weighted sums. Unlike a
// hash, they can be compared up to rounding.
type Trait struct {
	Name  string
	Sums  []float64
	Scale float64 // the mean of what the magnitudes in a sum add up to
}

// Fingerprint tells games of equal sizes apart. It knows functions by samples.
type Fingerprint []Trait

// Setting is a key that came after the fixed traits, with a value other than its
// default. The value is some text, some functions of x, v and t, or both.
type Setting struct {
	Key, Text string
	Functions []scalar.Function
}

// settingTrait begins the name of a Setting's trait.
const settingTrait = "setting "

// Difference names a trait in which two games differ, or is empty. It passes over a
// fixed trait that only one has, and over a fingerprint that is missing.
func (f Fingerprint) Difference(other Fingerprint) string {
	if f == nil || other == nil {
		return ""
	}
	for _, a := range slices.Concat(f, other) {
		i, j := f.index(a.Name), other.index(a.Name)
		if inBoth := i >= 0 && j >= 0; inBoth && !f[i].near(other[j]) || !inBoth && strings.HasPrefix(a.Name, settingTrait) {
			return a.Name
		}
	}
	return ""
}

func (f Fingerprint) index(name string) int {
	return slices.IndexFunc(f, func(t Trait) bool { return t.Name == name })
}

func (t Trait) near(other Trait) bool {
	rounding := traitRounding * min(t.Scale, other.Scale)
	return slices.EqualFunc(t.Sums, other.Sums, func(x, y float64) bool { return x == y || !(math.Abs(x-y) > rounding) })
}

// Fingerprint covers all that the equilibrium depends on, but for the sizes.
func (g *Game) Fingerprint() Fingerprint {
	var sides, planner, diffusion, kinds []float64
	for j := 0; j < g.Dim && g.Domain.Bounded(); j++ {
		lo, hi := g.Domain.Extent(j)
		sides = append(sides, lo, hi, float64(g.Domain.Copies())*(hi-lo))
	}
	if g.Planner {
		planner = []float64{1}
	}
	if g.Mesh != nil {
		diffusion = []float64{g.Diffusion}
		for _, kind := range g.Mesh.Kinds {
			kinds = append(kinds, float64(kind))
		}
	}
	var masses, minds, starts, startMasses, terminal, running, kinetic []float64
	for _, p := range g.AllPopulations() {
		masses, minds = append(masses, p.Mass), append(minds, p.Minds...)
		if p.Mesh != nil {
			starts = append(starts, p.Start...)
			terminal, running = append(terminal, g.sampleLocal(p.Local.Terminal)...), append(running, g.sampleLocal(p.Local.Running)...)
		} else {
			startMasses = append(startMasses, p.Game.Mass...)
			terminal, running = append(terminal, g.sample(p.Terminal, 0, 0)...), append(running, g.sample(p.Running, 0, 0)...)
		}
		kinetic = append(kinetic, g.sample(p.Kinetic, g.Dim, -1)...)
	}
	if g.Mesh == nil {
		starts = g.Starts
	}
	traits := Fingerprint{
		trait("domain", 0, sides), trait("horizon", 0, []float64{g.Horizon}), trait("time rule", 0, []float64{g.LateWeight}),
		trait("goal", 0, planner), trait("diffusion", 0, diffusion), trait("walls and exits", 0, kinds),
		trait("populations' masses", 0, masses), trait("populations' minds", 0, minds),
		trait("starts", 0, starts), trait("masses", 0, startMasses),
		trait("terminal cost", leastCost, terminal), trait("running cost", leastCost, running), trait("kinetic cost", leastCost, kinetic),
		trait("kernel", leastCost, g.sampleKernel()),
	}
	for _, setting := range g.Settings {
		values := textValues(setting.Text)
		for _, f := range setting.Functions {
			values = append(values, g.sample(f, g.Dim, -1)...)
		}
		traits = append(traits, trait(settingTrait+setting.Key, leastCost, values))
	}
	return traits
}

// textValues lists the numbers in a text, which another processor may round
// otherwise, and the codes of its other characters.
func textValues(text string) (values []float64) {
	for _, word := range strings.Fields(strings.NewReplacer("[", "[ ", "]", " ]", ",", " , ").Replace(text)) {
		if x, err := strconv.ParseFloat(word, 64); err == nil && scalar.Finite(x) {
			values = append(values, x)
			continue
		}
		for _, character := range word {
			values = append(values, float64(character))
		}
	}
	return values
}

// uniform returns the same numbers in [0, 1) on every call and every processor.
func uniform() func() float64 {
	source := rand.NewPCG(1, 1)
	return func() float64 { return float64(source.Uint64()>>11) * 0x1p-53 }
}

func trait(name string, floor float64, values []float64) Trait {
	t, next := Trait{Name: name, Sums: make([]float64, sumsPerTrait)}, uniform()
	for i, v := range values {
		t.Sums[i%sumsPerTrait] += (1 + next()) * v
		t.Scale += (math.Abs(v) + floor) / sumsPerTrait
	}
	return t
}

// startsWidth is about the crowd's at the start, or the unit of length if it has none.
func (g *Game) startsWidth() (width float64) {
	for agent := 0; agent < len(g.Mass); agent += 1 + len(g.Mass)/probePoints {
		width = max(width, floats.Distance(g.Starts[agent*g.Dim:][:g.Dim], g.Starts[:g.Dim], math.Inf(1)))
	}
	return cmp.Or(width, g.Units.Length)
}

// probes scatters points over the domain or, in space, far around the starts. Each
// has extra inputs, from twice least up to 2.
func (g *Game) probes(next func() float64, extra int, least float64) (points []float64) {
	const widths = 32
	reach := widths * g.startsWidth()
	for range max(min(probePoints, probeCoordinates/g.Dim), 1) {
		agent, spread := int(next()*float64(len(g.Mass))), reach*next()*next()*next()
		for j := range g.Dim {
			// The conversions keep a product from being fused with a sum.
			if lo, hi := g.Domain.Extent(j); g.Domain.Bounded() {
				points = append(points, lo+float64(next()*(hi-lo)))
			} else {
				points = append(points, g.Starts[agent*g.Dim+j]+float64(spread*(2*next()-1)))
			}
		}
		for range extra {
			points = append(points, 2*(least+float64(next()*(1-least))))
		}
	}
	return points
}

// sample evaluates a function, which is 0 if nil, at probes and times.
func (g *Game) sample(f scalar.Function, extra int, least float64) (values []float64) {
	next := uniform()
	for n := range probeTimes {
		points, t := g.probes(next, extra, least), g.Horizon*(float64(n)+next())/probeTimes
		if f == nil {
			values = append(values, make([]float64, len(points)/(g.Dim+extra))...)
		} else {
			values = append(values, scalar.Sample(f, g.Dim+extra, points, t)...)
		}
	}
	return compress(values)
}

func (g *Game) sampleLocal(cost *LocalCost) []float64 {
	if cost == nil {
		return g.sample(nil, 0, 0)
	}
	return g.sample(cost.Function, 1+len(g.Populations), 0)
}

// sampleKernel evaluates the field of random moments.
func (g *Game) sampleKernel() []float64 {
	size, next := g.Basis.Size(), uniform()
	if size == 0 {
		return nil
	}
	moments, field := make([]float64, size), make([]float64, size)
	for k := range moments {
		moments[k] = 2*next() - 1
	}
	g.Kernel.Apply(field, moments)
	return compress(basis.Sum(g.Basis, g.Dim, field, g.probes(next, 0, 0)))
}

// compress keeps large samples from hiding the others, and makes all finite.
func compress(values []float64) []float64 {
	const notFinite = 1000 // beyond the asinh of any number
	for i, v := range values {
		values[i] = math.Asinh(v)
		if !scalar.Finite(v) {
			values[i] = notFinite
		}
	}
	return values
}
