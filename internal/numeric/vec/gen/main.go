// Command gen writes package vec's assembly, once for each instruction set,
// and its declarations. Each function starts by choosing between them and its
// portable twin.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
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
	{"Div", "dst, a, b *Row", "", "sets dst = a/b.", looped(binary(build.VDIVPD))},
	{"Min", "dst, a, b *Row", "", "sets dst to the lesser of a and b, or NaN if either is.", looped(extreme(build.VMINPD))},
	{"Max", "dst, a, b *Row", "", "sets dst to the greater of a and b, or NaN if either is.", looped(extreme(build.VMAXPD))},
	{"Sqrt", "dst, a *Row", "", "sets dst = √a.", looped(sqrt)},
	{"Abs", "dst, a *Row", "", "sets dst = |a|.", abs},
	{"Frac", "dst, a *Row", "", "reduces a modulo 1, into [0, 1).", frac},
	{"Exp", "dst, a *Row", "", "sets dst = exp(a).", exp},
	{"Log", "dst, a *Row", "", "sets dst = log(a), with an absolute error of rounding near a = 1.", logarithm},
	{"Fill", "dst *Row, s float64", "", "sets every lane of dst to s.", fill},
	{"Affine", "dst, a *Row, s, c float64", "", "sets dst = a·s + c.", affine},
	{"AddScaled", "dst, a, b *Row, s float64", "", "sets dst = a + s·b.", addScaled},
	{"MulAdd", "dst, a, b, c *Row", "", "sets dst = a·b + c.", fused(build.VFMADD231PD)},
	{"MulSub", "dst, a, b, c *Row", "", "sets dst = c − a·b.", fused(build.VFNMADD231PD)},
	{"MulDifference", "dst, a, b, c *Row", "", "sets dst = a·b − c.", fused(build.VFMSUB231PD)},
	{"Mix", "dst, a, b, c *Row, sa, sb, sc float64", "", "sets dst = sa·a + sb·b + sc·c.", mix},
	{"SecondDifference", "dst, a, b, c *Row, s float64", "", "sets dst = s·((b − a) − (c − b)).", secondDifference},
	{"Descend", "x, gradient, rate *Row, theta float64", "", "moves x by −rate·gradient, and sets gradient to x plus theta times that move.", descend},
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
	{"Tile", "c, a, b []float64, strideC, strideA, strideB, terms, add int", "", `sets the first TileRows × TileColumns entries of the matrix c to those
of a·b, summed over so many terms. With add = 1 it adds them instead. The
caller answers for the sizes.`, tile},
	{"Interpolate", "a, b, x, y *Row, table []float64, side int, limit float64", "", `sets a and b to two cubic B-splines at (x, y), each taken within [0, limit].
The table has side coefficients of each in turn, in every line. A coordinate
uses the four from its floor on, which the caller must provide.`, interpolate},
	{"Spread", "a, b, x, y *Row, table []float64, side int, limit float64", "", "is the transpose of Interpolate: it adds a and b to the table.", spread},
	{"Stencil", "dst, keep []Row, u []float64, first int, strides []int, rates []float64", "", `sets dst[i] = keep[i]·v[i] + Σ rates[j]·(v[i−strides[j]] + v[i+strides[j]])
where 0 < keep[i] ≤ 1, and to 0 where keep[i] is, with v = u[first:]. The
caller answers for the sizes.`, stencil},
}

// levelAVX2 is package vec's constant avx2.
const levelAVX2 = 1

func (k kernel) emitFor(set isa) {
	k.emit(set)
	build.VZEROUPPER()
	build.RET()
}

// jumpToTwin emits a tail call, which is sound because no kernel has a stack
// frame. It is spelled out because avo's own JMP goes only to labels.
func (k kernel) jumpToTwin() {
	twin := operand.NewDataAddr(operand.Symbol{Name: "·" + k.twin()}, 0)
	build.Instruction(&ir.Instruction{Opcode: "JMP", Operands: []operand.Op{twin}, IsTerminal: true})
}

func main() {
	dir := flag.String("declarations", ".", "directory for the Go declarations")
	for _, k := range kernels {
		build.TEXT(k.name, build.NOSPLIT, "func("+k.pointers()+") "+k.result)
		build.CMPQ(operand.NewDataAddr(operand.Symbol{Name: "·level"}, 0), operand.U8(levelAVX2))
		build.JEQ(operand.LabelRef(avx2.name))
		build.JLT(operand.LabelRef("portable"))
		k.emitFor(avx512)
		build.Label(avx2.name)
		k.emitFor(avx2)
		build.Label("portable")
		k.jumpToTwin()
	}
	build.Generate()
	if err := writeDeclarations(*dir); err != nil {
		log.Fatal(err)
	}
}
