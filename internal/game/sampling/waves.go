package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// wavesStream is apart from the streams of a sample's points.
const wavesStream = 1 << 63

// Waves approximates the Gaussian exp(−‖z‖²/2) by Σ Weights[j] cos(Frequencies[j]·z).
// The weights are positive and sum to 1.
type Waves struct {
	Frequencies [][]float64
	Weights     []float64
}

// GaussianWaves chooses count waves. The Gaussian is the mean of cos ω·z over
// normal ω, as in the random features of Rahimi and Recht (2007). So this is a
// quadrature, and the best kind depends on the dimension.
func GaussianWaves(dim, count int, seed int64) Waves {
	s := newSource(seed, wavesStream)
	var w Waves
	switch {
	case dim == 1:
		w = line(count)
	case dim == 2 && count >= 8:
		w = rings(count, &s)
	default:
		w = shells(dim, count, &s)
	}
	floats.Scale(1/floats.Sum(w.Weights), w.Weights)
	return w
}

// line is the midpoint rule, which for a Gaussian is exact but for the tail that
// it cuts off and for copies of the Gaussian far away.
func line(count int) Waves {
	const leastTail = 1e-16 // a smaller one is lost in rounding
	spacing := cutoff(max(math.Pow(float64(count+1), -3), leastTail)) / float64(count)
	var w Waves
	for j := range count {
		r := (float64(j) + 0.5) * spacing
		w.Frequencies, w.Weights = append(w.Frequencies, []float64{r}), append(w.Weights, math.Exp(-r*r/2))
	}
	return w
}

// cutoff is the frequency at which the normal density has fallen to a share of its peak.
func cutoff(share float64) float64 { return math.Sqrt(-2 * math.Log(share)) }

// legendre is the Gauss–Legendre rule on [0, length], by Newton's method. The
// tables of gonum's quad.Legendre have a zero weight at n = 26.
func legendre(n int, length float64) (nodes, weights []float64) {
	order := float64(n)
	for i := range n {
		x, derivative := math.Cos(math.Pi*(float64(i)+0.75)/(order+0.5)), 0.0
		for range 8 {
			previous, value := 1.0, x
			for k := 2.0; k <= order; k++ {
				previous, value = value, ((2*k-1)*x*value-(k-1)*previous)/k
			}
			derivative = order * (x*value - previous) / (x*x - 1)
			x -= value / derivative
		}
		nodes, weights = append(nodes, length*(1-x)/2), append(weights, length/((1-x*x)*derivative*derivative))
	}
	return nodes, weights
}

// rings is a polar rule, with equally spaced angles on each ring. It is nearly
// exact up to a distance that grows as the root of the count. Unlike a lattice,
// it makes no copies of the Gaussian beyond that, only noise.
func rings(count int, s *source) Waves {
	m := float64(count)
	radii, weights := legendre(int(math.Round(math.Sqrt(m))), cutoff(4/(m*m)))
	// A ring needs angles in proportion to its length, and a few to begin with.
	shares := make([]float64, len(radii))
	for i, r := range radii {
		weights[i] *= r * math.Exp(-r*r/2)
		shares[i] = (r + 0.3) * math.Exp(-r*r/48)
	}
	floats.CumSum(shares, shares)
	var w Waves
	spare, used := float64(count-len(radii)), 0
	for i, r := range radii {
		upTo := int(math.Round(spare * shares[i] / shares[len(shares)-1]))
		angles, turn := 1+upTo-used, s.uniform()
		used = upTo
		for j := range angles {
			// Half a turn is enough, since ω and −ω give the same wave.
			sin, cos := math.Sincos(math.Pi * (float64(j) + turn) / float64(angles))
			w.Frequencies = append(w.Frequencies, []float64{r * cos, r * sin})
			w.Weights = append(w.Weights, weights[i]/float64(angles))
		}
	}
	return w
}

// shells takes the lengths at evenly spaced quantiles and the directions spread
// out, and then makes the second moments exact.
func shells(dim, count int, s *source) Waves {
	all := make([]float64, count*dim)
	w := Waves{slices.Collect(slices.Chunk(all, dim)), slices.Repeat([]float64{1}, count)}
	if dim <= len(primes) && count >= 16<<dim {
		haltonDirections(w.Frequencies, s)
	} else {
		orthogonalDirections(w.Frequencies, s)
	}
	lengths := make([]float64, count)
	for j := range lengths {
		lengths[j] = math.Sqrt(2 * mathext.GammaIncRegInv(float64(dim)/2, (float64(j)+0.5)/float64(count)))
	}
	// Whitening changes the lengths a little; a few rounds of both settle that.
	const cheapWhitening = 1 << 25 // operations
	rounds := 1
	if count*dim*dim < cheapWhitening {
		rounds = 4
	}
	for range rounds {
		for j, frequency := range w.Frequencies {
			floats.Scale(lengths[j]/floats.Norm(frequency, 2), frequency)
		}
		if count >= dim {
			whiten(mat.NewDense(count, dim, all))
		}
	}
	return w
}

var primes = []int{2, 3, 5, 7, 11, 13}

// haltonDirections are the normal quantiles of a randomly shifted Halton sequence,
// as in the quasi-Monte Carlo features of Yang, Sindhwani, Avron and Mahoney (2014).
func haltonDirections(directions [][]float64, s *source) {
	const edge = 1e-12 // keeps the quantiles finite
	for axis := range directions[0] {
		base, shift := primes[axis], s.uniform()
		for j, direction := range directions {
			u, digit := shift, 1.0
			for rest := j; rest > 0; rest /= base {
				digit /= float64(base)
				u += digit * float64(rest%base)
			}
			u = max(u-math.Floor(u), edge)
			if axis == 0 {
				u = (1 + u) / 2 // ω and −ω give the same wave
			}
			direction[axis] = mathext.NormalQuantile(min(u, 1-edge))
		}
	}
}

// orthogonalDirections are the rows of random rotations, as in Yu and others,
// "Orthogonal random features" (2016).
func orthogonalDirections(directions [][]float64, s *source) {
	for block := range slices.Chunk(directions, len(directions[0])) {
		for j, direction := range block {
			for axis := range direction {
				direction[axis] = s.normal()
			}
			for _, earlier := range block[:j] {
				floats.AddScaled(direction, -floats.Dot(direction, earlier), earlier)
			}
			floats.Scale(1/floats.Norm(direction, 2), direction)
		}
	}
}

// whiten maps the rows linearly so that the mean of ωωᵀ is the identity. The
// kernel's error then starts at the fourth power of the distance.
func whiten(frequencies *mat.Dense) {
	count, _ := frequencies.Dims()
	var moments mat.SymDense
	moments.SymOuterK(1/float64(count), frequencies.T())
	var factor mat.Cholesky
	var upper, inverse mat.TriDense
	if !factor.Factorize(&moments) {
		return
	}
	factor.UTo(&upper)
	if inverse.InverseTri(&upper) == nil {
		frequencies.Mul(frequencies, &inverse)
	}
}
