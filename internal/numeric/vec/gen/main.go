// Command gen writes package vec's assembly, once for each instruction set,
// and the exported functions that choose between it and the portable twins.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

// kernel is one exported function of package vec.
type kernel struct {
	name, params, result string
	doc                  string
	emit                 func(isa)
}

var kernels = []kernel{
	{"Add", "dst, a, b *Row", "", "sets dst = a + b.", binary(build.VADDPD)},
	{"Sub", "dst, a, b *Row", "", "sets dst = a − b.", binary(build.VSUBPD)},
	{"Mul", "dst, a, b *Row", "", "sets dst = a·b.", binary(build.VMULPD)},
	{"Div", "dst, a, b *Row", "", "sets dst = a/b.", binary(build.VDIVPD)},
	{"Min", "dst, a, b *Row", "", "sets dst to the lesser of a and b, or NaN if either is.", extreme(build.VMINPD)},
	{"Max", "dst, a, b *Row", "", "sets dst to the greater of a and b, or NaN if either is.", extreme(build.VMAXPD)},
	{"Sqrt", "dst, a *Row", "", "sets dst = √a.", sqrt},
	{"Abs", "dst, a *Row", "", "sets dst = |a|.", abs},
	{"Frac", "dst, a *Row", "", "reduces a modulo 1, into [0, 1).", frac},
	{"Exp", "dst, a *Row", "", "sets dst = exp(a).", exp},
	{"Fill", "dst *Row, s float64", "", "sets every lane of dst to s.", fill},
	{"Affine", "dst, a *Row, s, c float64", "", "sets dst = a·s + c.", affine},
	{"AddScaled", "dst, a, b *Row, s float64", "", "sets dst = a + s·b.", addScaled},
	{"MulAdd", "dst, a, b, c *Row", "", "sets dst = a·b + c.", fused(build.VFMADD231PD)},
	{"MulSub", "dst, a, b, c *Row", "", "sets dst = c − a·b.", fused(build.VFNMADD231PD)},
	{"Mix", "dst, a, b, c *Row, sa, sb, sc float64", "", "sets dst = sa·a + sb·b + sc·c.", mix},
	{"Bend", "dst, a, b, c *Row, s float64", "", "sets dst = s·((b − a) − (c − b)), a second difference.", bend},
	{"Descend", "x, slope, rate *Row, theta float64", "", "moves x by −rate·slope, and sets slope to x plus theta times that move.", descend},
	{"Dot", "a, b *Row", "float64", "returns the sum of a·b over the lanes.", dot},
	{"DotRows", "a, b []Row", "float64", "returns the sum of a·b over a's rows and their lanes.", dotRows},
	{"AddRows", "dst, a []Row, s float64", "", "adds s·a to each row of dst.", addRows},
	{"SinCos", "sin, cos, a *Row, scale float64", "", "computes the sine and cosine of 2π·scale·a.", sinCos},
	{"Harmonics", "table []Row, x *Row", "", `fills table with sin 2πx, cos 2πx, sin 4πx, cos 4πx and so on.
Its length must be even and positive, and x must not be part of it.`, harmonics},
	{"Contract", "dst *Row, table []float64, lengths []int, a, b []Row", "", `adds Σ table[k,l]·a[k]·b[l] to dst. The table is ragged: its
line k has lengths[k] entries. The caller answers for the sizes.`, contract},
	{"Project", "table []float64, lengths []int, w *Row, a, b []Row", "", `is the transpose of Contract: it adds the sum of w·a[k]·b[l] over
the lanes to table[k,l].`, project},
	{"MinPlus", "best, choice *Row, u []float64, offsets []int, costs []float64, label float64", "", `lowers best[lane] to u[offsets[k]+lane] + costs[k] for each k in
turn, and where it does sets choice[lane] to label + k. The caller answers
for the sizes.`, minPlus},
}

func main() {
	dispatch := flag.String("dispatch", ".", "directory for the dispatching files")
	for _, k := range kernels {
		for _, set := range sets {
			build.TEXT(k.twin(set.name), build.NOSPLIT, "func("+k.pointers()+") "+k.result)
			k.emit(set)
			build.VZEROUPPER()
			build.RET()
		}
	}
	build.Generate()
	if err := writeDispatch(*dispatch); err != nil {
		log.Fatal(err)
	}
}
