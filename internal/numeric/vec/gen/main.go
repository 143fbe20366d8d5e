// Command gen writes the assembly of the functions that package vec declares in
// kernels_amd64.go, once for each instruction set. Each function starts by
// choosing between those and its portable twin.
package main

import (
	"log"
	"os"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
)

// kernels holds the function that emits each one's body.
var kernels = map[string]func(isa){
	"Add":              binary(build.VADDPD),
	"Sub":              binary(build.VSUBPD),
	"Mul":              binary(build.VMULPD),
	"Div":              looped(binary(build.VDIVPD)),
	"Min":              looped(extreme(build.VMINPD)),
	"Max":              looped(extreme(build.VMAXPD)),
	"Sqrt":             looped(sqrt),
	"Abs":              abs,
	"Frac":             frac,
	"Exp":              exp,
	"Log":              logarithm,
	"Fill":             fill,
	"Affine":           affine,
	"AddScaled":        addScaled,
	"MulAdd":           fused(build.VFMADD231PD),
	"MulSub":           fused(build.VFNMADD231PD),
	"MulDifference":    fused(build.VFMSUB231PD),
	"Mix":              mix,
	"SecondDifference": secondDifference,
	"Descend":          descend,
	"Dot":              dot,
	"DotRows":          dotRows,
	"AddRows":          addRows,
	"SinCos":           sinCos,
	"Harmonics":        harmonics,
	"Contract":         contract,
	"Project":          project,
	"MinPlus":          minPlus,
	"Tile":             tile,
	"Interpolate":      interpolate,
	"Spread":           spread,
	"Stencil":          stencil,
}

// declaration matches a function's name and signature.
var declaration = regexp.MustCompile(`(?m)^func (\w+)(.*)$`)

// levelAVX2 is package vec's constant avx2.
const levelAVX2 = 1

func emitBody(name string, set isa) {
	kernels[name](set)
	build.VZEROUPPER()
	build.RET()
}

// jumpToTwin emits a tail call of addGo for Add, and so on. That is sound because no
// kernel has a stack frame. It is spelled out because avo's own JMP goes only to labels.
func jumpToTwin(name string) {
	twin := operand.NewDataAddr(operand.Symbol{Name: "·" + strings.ToLower(name[:1]) + name[1:] + "Go"}, 0)
	build.Instruction(&ir.Instruction{Opcode: "JMP", Operands: []operand.Op{twin}, IsTerminal: true})
}

func main() {
	source, err := os.ReadFile("../kernels_amd64.go")
	if err != nil {
		log.Fatal(err)
	}
	for _, match := range declaration.FindAllStringSubmatch(string(source), -1) {
		name, signature := match[1], strings.ReplaceAll(match[2], "Row", "[64]float64") // avo knows only built-in types
		build.TEXT(name, build.NOSPLIT, "func"+signature)
		build.CMPQ(operand.NewDataAddr(operand.Symbol{Name: "·level"}, 0), operand.U8(levelAVX2))
		build.JEQ(operand.LabelRef(avx2.name))
		build.JLT(operand.LabelRef("portable"))
		emitBody(name, avx512)
		build.Label(avx2.name)
		emitBody(name, avx2)
		build.Label("portable")
		jumpToTwin(name)
	}
	build.Generate()
}
