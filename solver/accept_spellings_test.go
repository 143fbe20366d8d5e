package solver_test

import (
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func smallCrowd() model.Problem {
	return model.Problem{Dimension: 1, Kernel: model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: 0.5}, Grid: model.Grid{Agents: 10, Modes: 5, Steps: 8}}
}

func TestSpellingsGiveTheObjectiveOfThePlainForm(t *testing.T) {
	const noisy = "diffusion=0.05;grid.cells=32;"
	for plain, spellings := range map[string][]string{
		"cost.terminal=abs(x - 0.5)": {
			"where(x > 0.5, x - 0.5, 0.5 - x)", "np.where(x_1 <= 0.5, 0.5 - x_1, x_1 - 0.5)", "(x >= 0.5).*(x - 0.5) + (x < 0.5).*(0.5 - x)",
			"(2*heaviside(x - 0.5) - 1)*(x - 0.5)", "math.fabs(x - 0.5)",
		},
		"cost.running=max(0, 0.25 - abs(x - 0.5))": {"(abs(x - 0.5) < 0.25)*(0.25 - abs(x - 0.5))", "(0.25 < x < 0.75)*(0.25 - abs(x - 0.5))"},
		"cost.terminal=atan(cos(2*pi*x)^2/2)":      {"np.arctan(np.cos(2.*np.pi.*x).^2./2)", "where(x < 2, arctan(cos(2*pi*x)**2/2), log(-x))"},
		"cost.kinetic=v^2/2 + max(v, 0)^2":         {"v.^2/2 + (v > 0).*v.^2", "where(v > 0, 1.5*v^2, v^2/2)"},
		"initial.density=2 + sign(x - 0.3) - sign(x - 0.6)": {
			"2 + 2*(0.3 < x < 0.6)", "2 + 2*(x > 0.3 & x < 0.6)", "4 - 2*(x < 0.3 || x > 0.6)", "where(x > 0.3 and not x > 0.6, 4, 2)",
		},
		noisy + "cost.running=max(m - 1, 0)^2 + cos(2*pi*x)": {"where(m > 1, sqrt(m - 1)^4, 0) + cos(2*pi*x)"},
		noisy + "cost.running=m + cos(2*pi*x)":               {"where(x > 2, 1/m, m) + cos(2*pi*x)", "where(x < 2, m, log(-x)*m) + cos(2*pi*x)"},
	} {
		objective := func(settings string) float64 {
			return resultOf(t, smallCrowd(), solver.Options{}, strings.Split(settings, ";")...).Objective
		}
		want := objective(plain)
		for _, spelling := range spellings {
			expectWithin(t, spelling, objective(plain[:strings.LastIndex(plain, "=")+1]+spelling), want, 1e-6)
		}
	}
}

func TestAJumpIsNamedAndNeverHidden(t *testing.T) {
	for terminal, want := range map[string]solver.Status{
		"-(abs(x - 0.3003) < 1e-4)":           solver.Stationary, // all would gain by the well, which is between the grid's points
		"0.3 < x < 0.6":                       solver.Stalled,
		"cos(2*pi*x) + (abs(x - 0.1) < 0.05)": solver.Converged, // nobody ends near the jumps
	} {
		result := resultOf(t, smallCrowd(), solver.Options{}, "cost.terminal="+terminal)
		if result.Status != want || strings.Contains(result.Message, "cost.terminal jumps by 1") == (want == solver.Converged) {
			t.Errorf("%s ends %s (%s), want %s", terminal, result.Status, result.Message, want)
		}
	}
}
