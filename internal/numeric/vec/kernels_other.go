//go:build !amd64

package vec

// Other processors run the portable twins. See kernels_amd64.go for what each computes.

func Add(dst, a, b *Row)                            { addGo(dst, a, b) }
func Sub(dst, a, b *Row)                            { subGo(dst, a, b) }
func Mul(dst, a, b *Row)                            { mulGo(dst, a, b) }
func Div(dst, a, b *Row)                            { divGo(dst, a, b) }
func Min(dst, a, b *Row)                            { minGo(dst, a, b) }
func Max(dst, a, b *Row)                            { maxGo(dst, a, b) }
func Sqrt(dst, a *Row)                              { sqrtGo(dst, a) }
func Abs(dst, a *Row)                               { absGo(dst, a) }
func Frac(dst, a *Row)                              { fracGo(dst, a) }
func Exp(dst, a *Row)                               { expGo(dst, a) }
func Log(dst, a *Row)                               { logGo(dst, a) }
func Fill(dst *Row, s float64)                      { fillGo(dst, s) }
func Affine(dst, a *Row, s, c float64)              { affineGo(dst, a, s, c) }
func AddScaled(dst, a, b *Row, s float64)           { addScaledGo(dst, a, b, s) }
func MulAdd(dst, a, b, c *Row)                      { mulAddGo(dst, a, b, c) }
func MulSub(dst, a, b, c *Row)                      { mulSubGo(dst, a, b, c) }
func MulDifference(dst, a, b, c *Row)               { mulDifferenceGo(dst, a, b, c) }
func Mix(dst, a, b, c *Row, sa, sb, sc float64)     { mixGo(dst, a, b, c, sa, sb, sc) }
func SecondDifference(dst, a, b, c *Row, s float64) { secondDifferenceGo(dst, a, b, c, s) }
func Descend(x, gradient, rate *Row, theta float64) { descendGo(x, gradient, rate, theta) }
func Dot(a, b *Row) float64                         { return dotGo(a, b) }
func DotRows(a, b []Row) float64                    { return dotRowsGo(a, b) }
func AddRows(dst, a []Row, s float64)               { addRowsGo(dst, a, s) }
func SinCos(sin, cos, a *Row, scale float64)        { sinCosGo(sin, cos, a, scale) }
func Harmonics(table []Row, x *Row)                 { harmonicsGo(table, x) }
func Contract(dst *Row, table []float64, lengths []int, a, b []Row) {
	contractGo(dst, table, lengths, a, b)
}
func Project(table []float64, lengths []int, w *Row, a, b []Row) { projectGo(table, lengths, w, a, b) }
func MinPlus(best, choice *Row, u []float64, offsets []int, costs []float64, label float64) {
	minPlusGo(best, choice, u, offsets, costs, label)
}
func Tile(c, a, b []float64, strideC, strideA, strideB, terms, add int) {
	tileGo(c, a, b, strideC, strideA, strideB, terms, add)
}
func Interpolate(a, b, x, y *Row, table []float64, side int, limit float64) {
	interpolateGo(a, b, x, y, table, side, limit)
}
func Spread(a, b, x, y *Row, table []float64, side int, limit float64) {
	spreadGo(a, b, x, y, table, side, limit)
}
func Stencil(dst, keep []Row, u []float64, first int, strides []int, rates []float64) {
	stencilGo(dst, keep, u, first, strides, rates)
}
