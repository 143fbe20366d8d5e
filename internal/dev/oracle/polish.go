package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

const (
	// A descent ends when it comes this near to a known minimum, at every
	// node, or when its step predicts less than finestGain.
	sameBasin  = 5e-4
	finestGain = 1e-13
	mostSteps  = 200
	// Damping starts well below the kinetic curvature, and ends where no step moves.
	leastDamping, mostDamping = 1e-3, 1e12
)

// polisher runs damped Newton descents from one start, and remembers where
// they ended. Its unknowns are the coordinates of nodes 1 to N, in order.
type polisher struct {
	*Score
	least  float64
	minima [][]Point

	gradient, step  []float64
	hessian, factor blas64.SymmetricBand
}

func newPolisher(s *Score) *polisher {
	n, width := s.game.Steps*s.game.Dim, 2*s.game.Dim
	band := func() blas64.SymmetricBand {
		return blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: width - 1, Stride: width, Data: make([]float64, n*width)}
	}
	return &polisher{Score: s, gradient: make([]float64, n), step: make([]float64, n), hessian: band(), factor: band()}
}

func (p *polisher) forget() { p.least, p.minima = math.Inf(1), nil }

func (p *polisher) known(route []Point) bool {
	return slices.ContainsFunc(p.minima, func(minimum []Point) bool {
		return slices.EqualFunc(minimum, route, func(a, b Point) bool {
			return math.Abs(a[0]-b[0]) < sameBasin && math.Abs(a[1]-b[1]) < sameBasin
		})
	})
}

func (p *polisher) descend(from []Point) {
	route, trial := slices.Clone(from), slices.Clone(from)
	cost := p.cost(route)
	p.least = min(p.least, cost)
	for range mostSteps {
		if p.known(route) {
			return
		}
		p.differentiate(route)
		lower, ok := p.improve(trial, route, cost)
		if !ok {
			break
		}
		route, trial, cost = trial, route, lower
		p.least = min(p.least, cost)
	}
	p.minima = append(p.minima, route)
}

// improve writes a cheaper route to trial, damping the step until it is one.
func (p *polisher) improve(trial, route []Point, cost float64) (float64, bool) {
	dim := p.game.Dim
	for damping := 0.0; damping < mostDamping; damping = max(4*damping, leastDamping*p.h) {
		copy(p.factor.Data, p.hessian.Data)
		for k := range p.step {
			p.factor.Data[k*p.factor.Stride] += damping
		}
		triangle, ok := lapack64.Pbtrf(p.factor)
		if !ok {
			continue
		}
		copy(p.step, p.gradient)
		lapack64.Pbtrs(triangle, blas64.General{Rows: len(p.step), Cols: 1, Stride: 1, Data: p.step})
		predicted := 0.0
		for k, step := range p.step {
			trial[1+k/dim][k%dim] = route[1+k/dim][k%dim] - step
			predicted += step * p.gradient[k]
		}
		if predicted < finestGain {
			break
		}
		if lower := p.cost(trial); lower < cost-predicted/10 {
			return lower, true
		}
	}
	return 0, false
}

func (p *polisher) differentiate(route []Point) {
	clear(p.gradient)
	clear(p.hessian.Data)
	for i := 1; i < len(route); i++ {
		pair := [2]Point{route[i-1], route[i]}
		first := (i - 2) * p.game.Dim
		p.accumulate(pair, first, p.game.Dim, func(z [2]Point) float64 { return p.stay(i, z[1], p.basis(z[1])) })
		p.accumulate(pair, first, max(0, -first), func(z [2]Point) float64 { return p.move(z[0], z[1]) })
	}
}

// accumulate adds the differences of one term, a function of two successive
// nodes whose coordinates are the unknowns from first on. It skips as many of
// those coordinates as are fixed or unused.
func (p *polisher) accumulate(at [2]Point, first, skip int, term func([2]Point) float64) {
	const h = 0x1p-16
	dim := p.game.Dim
	moved := func(z [2]Point, k int, by float64) [2]Point {
		z[k/dim][k%dim] += by
		return z
	}
	centre := term(at)
	var curvature [4]float64
	for k := skip; k < 2*dim; k++ {
		up, down := moved(at, k, h), moved(at, k, -h)
		ahead, behind := term(up), term(down)
		curvature[k] = ahead - 2*centre + behind
		p.gradient[first+k] += (ahead - behind) / (2 * h)
		p.hessian.Data[(first+k)*p.hessian.Stride] += curvature[k] / (h * h)
		for j := skip; j < k; j++ {
			diagonal := term(moved(up, j, h)) - 2*centre + term(moved(down, j, -h))
			p.hessian.Data[(first+j)*p.hessian.Stride+k-j] += (diagonal - curvature[j] - curvature[k]) / (2 * h * h)
		}
	}
}
