package solver_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
)

func (g trial) withHat(sigma, mu float64) trial {
	g.kernel = kernelTwin{
		fmt.Sprintf("type = \"hat\"\nsigma = %v\nmu = %v", sigma, mu),
		oracle.Diagonal(g.dim, g.modes, func(n float64) float64 {
			if n == 0 {
				return mu
			}
			return mu * math.Pow(math.Sin(math.Pi*sigma*n)/(math.Pi*sigma*n), 2)
		}),
	}
	return g
}

// withLookAhead makes agents mind those who are ahead of them on the first axis.
func (g trial) withLookAhead(strength, ahead float64) trial {
	exponent := fmt.Sprintf("cos(2*pi*(x1 - y1 + %v))", ahead)
	if g.dim == 2 {
		exponent += " + cos(2*pi*(x2 - y2))"
	}
	g.kernel = kernelTwin{
		fmt.Sprintf("type = \"formula\"\nformula = \"%v*exp(%s)\"", strength, exponent),
		oracle.Project(g.dim, g.modes, 20, func(x, y oracle.Point) float64 {
			return strength * math.Exp(cosTurns(x[0]-y[0]+ahead)+float64(g.dim-1)*cosTurns(x[1]-y[1]))
		}),
	}
	return g
}

// withObstacle sends a hill along the first axis.
func (g trial) withObstacle(rule string) trial {
	exponent := "cos(2*pi*(x1 - 0.2 - 0.5*t)) - 1"
	if g.dim == 2 {
		exponent += " + cos(2*pi*(x2 - 0.5)) - 1"
	}
	g.rule = rule
	g.running = runningTwin{"2*exp(4*(" + exponent + "))", func(x oracle.Point, t float64) float64 {
		return 2 * math.Exp(4*(cosTurns(x[0]-0.2-0.5*t)-1+float64(g.dim-1)*(cosTurns(x[1]-0.5)-1)))
	}}
	return g
}

// withRoughGround has a kinetic cost that is quartic and depends on x.
func (g trial) withRoughGround(rule string) trial {
	g.rule, g.maxSpeed = rule, 2.5
	g.kinetic = kineticTwin{"(1 + cos(2*pi*x1)/2)*norm2(v)/2 + norm2(v)^2/4", func(x, v oracle.Point) float64 {
		squared := v[0]*v[0] + v[1]*v[1]
		return (1+cosTurns(x[0])/2)*squared/2 + squared*squared/4
	}}
	return g
}

// withSpeedCubed has no curvature at rest, where every path begins, and a root
// that cannot be differentiated there.
func (g trial) withSpeedCubed() trial {
	g.maxSpeed = 4
	g.kinetic = kineticTwin{"sqrt(norm2(v))^3/3", func(_, v oracle.Point) float64 {
		squared := v[0]*v[0] + v[1]*v[1]
		return squared * math.Sqrt(squared) / 3
	}}
	return g
}

func TestAcceptGamesBeyondThePaper(t *testing.T) {
	t.Parallel()
	line, plane := paperTrial(1, 16, 30, 9), paperTrial(2, 10, 7, 6)
	long := line.withGaussian(0.15, 1)
	long.horizon = 3
	for name, g := range map[string]trial{
		"hat/1D":                line.withHat(0.2, 1),
		"hat/2D":                plane.withHat(0.25, 0.8),
		"look-ahead/1D":         line.withLookAhead(0.5, 0.1),
		"look-ahead/2D":         plane.withLookAhead(0.2, 0.1),
		"obstacle/1D/right":     line.withGaussian(0.2, 0.5).withObstacle("right"),
		"obstacle/1D/left":      line.withGaussian(0.2, 0.5).withObstacle("left"),
		"obstacle/2D/trapezoid": plane.withGaussian(0.15, 0.7).withObstacle("trapezoid"),
		"rough/1D/trapezoid":    paperTrial(1, 10, 15, 7).withGaussian(0.2, 1).withRoughGround("trapezoid"),
		"rough/2D/left":         paperTrial(2, 6, 4, 5).withGaussian(0.2, 0.7).withRoughGround("left"),
		"cubic/1D":              paperTrial(1, 10, 15, 7).withGaussian(0.2, 1).withSpeedCubed(),
		"long horizon":          long,
		"many steps/left":       paperTrial(1, 75, 12, 7).withGaussian(0.2, 0.5).withObstacle("left"),
		"many steps/trapezoid":  paperTrial(1, 100, 12, 7).withGaussian(0.2, 0.5).withObstacle("trapezoid"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := g.confirm(t)
			if math.IsNaN(result.LowerBound) != strings.HasPrefix(name, "look-ahead") {
				t.Errorf("the lower bound is %v: only a non-symmetric kernel has none", result.LowerBound)
			}
		})
	}
}

// periodicGaussian is a formula for the gaussian kernel on one axis: the
// normal density of deviation σ/2, summed over its images, times μ.
func periodicGaussian(axis int, sigma, mu float64) string {
	var images []string
	for shift := -2; shift <= 2; shift++ {
		images = append(images, fmt.Sprintf("exp(-2*((x%d - y%[1]d + %d)/%v)^2)", axis, shift, sigma))
	}
	return fmt.Sprintf("%v*sqrt(2/pi)/%v*(%s)", mu, sigma, strings.Join(images, " + "))
}

// The oracle keeps the gaussian kernel's own matrix, so its agreement on the
// figures shows that the formula was projected to the same one.
func TestAcceptGaussianWrittenAsFormula(t *testing.T) {
	t.Parallel()
	const sigma, mu = 0.2, 0.9
	for _, g := range []trial{paperTrial(1, 20, 50, 8), paperTrial(2, 8, 6, 6)} {
		t.Run(fmt.Sprintf("%dD", g.dim), func(t *testing.T) {
			t.Parallel()
			g = g.withGaussian(sigma, mu)
			want := equilibriumOf(t, g.problem(t))
			var factors []string
			for axis := range g.dim {
				factors = append(factors, periodicGaussian(axis+1, sigma, mu))
			}
			g.kernel.text = fmt.Sprintf("type = \"formula\"\nformula = %q", strings.Join(factors, " * "))
			got := g.confirm(t)
			expectWithin(t, "objective", got.Objective, want.Objective, 1e-6)
			expectWithin(t, "lower bound", got.LowerBound, want.LowerBound, 1e-6)
		})
	}
}
