package vec

// The generator in gen reads these declarations, and writes their assembly.

// Add sets dst = a + b.
//
//go:noescape
func Add(dst, a, b *Row)

// Sub sets dst = a − b.
//
//go:noescape
func Sub(dst, a, b *Row)

// Mul sets dst = a·b.
//
//go:noescape
func Mul(dst, a, b *Row)

// Div sets dst = a/b.
//
//go:noescape
func Div(dst, a, b *Row)

// Min sets dst to the lesser of a and b, or NaN if either is.
//
//go:noescape
func Min(dst, a, b *Row)

// Max sets dst to the greater of a and b, or NaN if either is.
//
//go:noescape
func Max(dst, a, b *Row)

// Sqrt sets dst = √a.
//
//go:noescape
func Sqrt(dst, a *Row)

// Abs sets dst = |a|.
//
//go:noescape
func Abs(dst, a *Row)

// Frac reduces a modulo 1, into [0, 1).
//
//go:noescape
func Frac(dst, a *Row)

// Exp sets dst = exp(a).
//
//go:noescape
func Exp(dst, a *Row)

// Log sets dst = log(a), with an absolute error of rounding near a = 1.
//
//go:noescape
func Log(dst, a *Row)

// Fill sets every lane of dst to s.
//
//go:noescape
func Fill(dst *Row, s float64)

// Affine sets dst = a·s + c.
//
//go:noescape
func Affine(dst, a *Row, s, c float64)

// AddScaled sets dst = a + s·b.
//
//go:noescape
func AddScaled(dst, a, b *Row, s float64)

// MulAdd sets dst = a·b + c.
//
//go:noescape
func MulAdd(dst, a, b, c *Row)

// MulSub sets dst = c − a·b.
//
//go:noescape
func MulSub(dst, a, b, c *Row)

// MulDifference sets dst = a·b − c.
//
//go:noescape
func MulDifference(dst, a, b, c *Row)

// Mix sets dst = sa·a + sb·b + sc·c.
//
//go:noescape
func Mix(dst, a, b, c *Row, sa, sb, sc float64)

// SecondDifference sets dst = s·((b − a) − (c − b)).
//
//go:noescape
func SecondDifference(dst, a, b, c *Row, s float64)

// Descend moves x by −rate·gradient, and sets gradient to x plus theta times that move.
//
//go:noescape
func Descend(x, gradient, rate *Row, theta float64)

// Dot returns the sum of a·b over the lanes.
//
//go:noescape
func Dot(a, b *Row) float64

// DotRows returns the sum of a·b over a's rows and their lanes.
//
//go:noescape
func DotRows(a, b []Row) float64

// AddRows adds s·a to each row of dst.
//
//go:noescape
func AddRows(dst, a []Row, s float64)

// SinCos computes the sine and cosine of 2π·scale·a.
//
//go:noescape
func SinCos(sin, cos, a *Row, scale float64)

// Harmonics fills table with sin 2πx, cos 2πx, sin 4πx, cos 4πx and so on.
// Its length must be even and positive, and x must not be part of it.
//
//go:noescape
func Harmonics(table []Row, x *Row)

// Contract adds Σ table[k,l]·a[k]·b[l] to dst. The table is ragged: its
// line k has lengths[k] entries. The sizes are not checked.
//
//go:noescape
func Contract(dst *Row, table []float64, lengths []int, a, b []Row)

// Project is the transpose of Contract: it adds the sum of w·a[k]·b[l] over
// the lanes to table[k,l].
//
//go:noescape
func Project(table []float64, lengths []int, w *Row, a, b []Row)

// MinPlus lowers best[lane] to u[offsets[k]+lane] + costs[k] for each k in
// turn, and where it does sets choice[lane] to label + k. The sizes are
// not checked.
//
//go:noescape
func MinPlus(best, choice *Row, u []float64, offsets []int, costs []float64, label float64)

// Tile sets the first TileRows × TileColumns entries of the matrix c to those
// of a·b, summed over the given number of terms. With add = 1 it adds them instead. The
// sizes are not checked.
//
//go:noescape
func Tile(c, a, b []float64, strideC, strideA, strideB, terms, add int)

// Interpolate sets a and b to two cubic B-splines at (x, y), each taken within [0, limit].
// Each line of the table holds side coefficients of the first spline, then as many of the
// second. A coordinate reads four coefficients from its floor on, which must exist.
//
//go:noescape
func Interpolate(a, b, x, y *Row, table []float64, side int, limit float64)

// Spread is the transpose of Interpolate: it adds a and b to the table.
//
//go:noescape
func Spread(a, b, x, y *Row, table []float64, side int, limit float64)

// Stencil sets dst[i] = keep[i]·v[i] + Σ rates[j]·(v[i−strides[j]] + v[i+strides[j]])
// where 0 < keep[i] ≤ 1, and to 0 where keep[i] is, with v = u[first:]. The
// sizes are not checked.
//
//go:noescape
func Stencil(dst, keep []Row, u []float64, first int, strides []int, rates []float64)
