package grid

import "github.com/mfgtop/mfgtop/internal/numeric/vec"

// matrix is a view of numbers in row-major order.
type matrix struct {
	rows, columns, stride int
	values                []float64
}

func newMatrix(rows, columns int) matrix { return view(vec.Numbers(rows*columns), rows, columns) }

func view(values []float64, rows, columns int) matrix { return matrix{rows, columns, columns, values} }

func (m matrix) row(i int) []float64 { return m.values[i*m.stride:][:m.columns] }

func (m matrix) from(i, j int) []float64 { return m.values[i*m.stride+j:] }

func (m matrix) transposed() matrix {
	t := newMatrix(m.columns, m.rows)
	for i := range m.rows {
		for j, v := range m.row(i) {
			t.row(j)[i] = v
		}
	}
	return t
}

// interval is the whole numbers from first up to, but without, end.
type interval struct{ first, end int }

// support gives, for a tile of a product, the terms of its sums that count.
type support func(rows, columns interval) [2]interval

// strips is the number of parts in which a product with so many rows is made.
func strips(rows int) int { return max(1, rows/vec.TileRows) }

// multiplyStrip makes one part of c = a·b. A nil support takes every term.
func multiplyStrip(c, a, b matrix, strip int, terms support) {
	if c.rows < vec.TileRows || c.columns < vec.TileColumns {
		for i := strip * vec.TileRows; i < c.rows && (i < (strip+1)*vec.TileRows || strip == strips(c.rows)-1); i++ {
			clear(c.row(i))
			for k, scale := range a.row(i) {
				vec.Accumulate(c.row(i), scale, b.row(k))
			}
		}
		return
	}
	tiles := func(i int) {
		// A last tile that would stick out overlaps the one before.
		for next := 0; next < c.columns; next += vec.TileColumns {
			j, parts := min(next, c.columns-vec.TileColumns), [2]interval{{0, a.columns}}
			if terms != nil {
				parts = terms(interval{i, i + vec.TileRows}, interval{j, j + vec.TileColumns})
			}
			for n, k := range parts {
				if k.end > k.first {
					vec.Tile(c.from(i, j), a.from(i, k.first), b.from(k.first, j), c.stride, a.stride, b.stride, k.end-k.first, n)
				}
			}
		}
	}
	tiles(strip * vec.TileRows)
	if strip == strips(c.rows)-1 && c.rows%vec.TileRows != 0 {
		tiles(c.rows - vec.TileRows)
	}
}

// multiply sets c = a·b.
func multiply(c, a, b matrix) {
	for strip := range strips(c.rows) {
		multiplyStrip(c, a, b, strip, nil)
	}
}
