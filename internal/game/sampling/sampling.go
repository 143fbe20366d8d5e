// Package sampling makes the seeded choices of a game: a sample of starts, and the
// frequencies of random features. They are part of a problem's meaning, so they
// rest only on PCG's raw output, which is fixed by its definition, and not on
// the distributions of math/rand, which may change between Go releases.
package sampling

import (
	"math"
	"math/rand/v2"
)

type source struct{ pcg rand.PCG }

// newSource is one of a seed's independent streams.
func newSource(seed int64, stream uint64) source {
	var s source
	s.pcg.Seed(scramble(uint64(seed)), scramble(stream+scramble(uint64(seed))))
	return s
}

// scramble is SplitMix64's output function (Steele, Lea and Flood, 2014). It spreads
// neighbouring seeds over the generator's states.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// uniform lies strictly between 0 and 1.
func (s *source) uniform() float64 { return (float64(s.pcg.Uint64()>>12) + 0.5) / (1 << 52) }

// normal is the transform of Box and Muller (1958).
func (s *source) normal() float64 {
	radius := math.Sqrt(-2 * math.Log(s.uniform()))
	return radius * math.Cos(2*math.Pi*s.uniform())
}
