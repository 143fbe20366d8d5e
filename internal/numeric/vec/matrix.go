package vec

// Matrix is a view of numbers in row-major order.
type Matrix struct {
	Rows, Columns, Stride int
	Values                []float64
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, columns int) Matrix { return View(Numbers(rows*columns), rows, columns) }

// View takes the start of some numbers as a matrix.
func View(values []float64, rows, columns int) Matrix { return Matrix{rows, columns, columns, values} }

// Strided is the same matrix with another distance between its rows.
func (m Matrix) Strided(stride int) Matrix { return Matrix{m.Rows, m.Columns, stride, m.Values} }

// Row is a view of one row.
func (m Matrix) Row(i int) []float64 { return m.Values[i*m.Stride:][:m.Columns] }

// From is a view of the numbers from an entry on.
func (m Matrix) From(i, j int) []float64 { return m.Values[i*m.Stride+j:] }

// Transposed returns a copy with rows and columns exchanged.
func (m Matrix) Transposed() Matrix {
	t := NewMatrix(m.Columns, m.Rows)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			t.Row(j)[i] = v
		}
	}
	return t
}

// Interval is the whole numbers from First up to, but without, End.
type Interval struct{ First, End int }

// Support gives, for a tile of a product, the two intervals of terms that can differ from 0.
type Support func(rows, columns Interval) [2]Interval

// Strips is the number of parts into which MultiplyStrip divides a product of this many rows.
func Strips(rows int) int { return max(1, rows/TileRows) }

// MultiplyStrip makes one part of c = a·b. A nil support takes every term.
func MultiplyStrip(c, a, b Matrix, strip int, terms Support) {
	if c.Rows < TileRows || c.Columns < TileColumns {
		for i := strip * TileRows; i < c.Rows && (i < (strip+1)*TileRows || strip == Strips(c.Rows)-1); i++ {
			clear(c.Row(i))
			for k, scale := range a.Row(i) {
				Accumulate(c.Row(i), scale, b.Row(k))
			}
		}
		return
	}
	tiles := func(i int) {
		// A last tile that would stick out overlaps the one before.
		for next := 0; next < c.Columns; next += TileColumns {
			j, parts := min(next, c.Columns-TileColumns), [2]Interval{{0, a.Columns}}
			if terms != nil {
				parts = terms(Interval{i, i + TileRows}, Interval{j, j + TileColumns})
			}
			for n, k := range parts {
				if k.End > k.First {
					Tile(c.From(i, j), a.From(i, k.First), b.From(k.First, j), c.Stride, a.Stride, b.Stride, k.End-k.First, n)
				}
			}
		}
	}
	tiles(strip * TileRows)
	if strip == Strips(c.Rows)-1 && c.Rows%TileRows != 0 {
		tiles(c.Rows - TileRows)
	}
}

// Multiply sets c = a·b.
func Multiply(c, a, b Matrix) {
	for strip := range Strips(c.Rows) {
		MultiplyStrip(c, a, b, strip, nil)
	}
}
