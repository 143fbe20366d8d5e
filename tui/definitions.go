package tui

import (
	"cmp"
	"strings"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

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
		if k = "hat of half-width " + term("sigma"); kind == "gaussian" {
			k = "Gaussian of deviation " + term("sigma") + "/2"
		}
		if k += ", mass " + term("mu"); y.whole.Dim > 1 {
			k += ", per axis"
		}
	case "rbf":
		k = term("mu") + y.math(" exp(−|x − y|²/(2·") + term("sigma") + y.math("²))")
		if len(y.problem.Kernel.Axes) > 0 {
			k += " on axes " + term("axes")
		}
	case "features":
		k = y.math("Σ A_kl φ_k(x) φ_l(y), φ = ") + y.term(cmp.Or(y.value("kernel.features"), "(in Go)")) + ", A = "
		if len(y.problem.Kernel.Matrix) == 0 {
			return "K = " + k + "I"
		}
		return "K = " + k + term("matrix")
	default:
		k = y.term(cmp.Or(y.value("kernel.formula"), "(in Go)"))
		if y.value("kernel.smoothing") == "fejer" {
			k += ", in Fejer averages"
		}
		if y.problem.Kernel.Epsilon > 0 {
			k += ", plus " + term("epsilon") + " I"
		}
	}
	return "K = " + k + ", in " + counted(y.whole.Basis.Size(), "function")
}

func (y system) parameters() string {
	var all []string
	for _, setting := range y.settings {
		if name, ok := strings.CutPrefix(setting.Key, parameterPrefix); ok {
			all = append(all, y.term(name)+" = "+y.value(setting.Key))
		}
	}
	return strings.Join(all, ", ")
}
