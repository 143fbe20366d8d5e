package hopfcole

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Work on fewer rows than this stays on one thread: moving it between cores
// would cost more than sharing it saves.
const leastSharedRows = 256

// Array holds a number for each cell at each node of time. A node has a part for
// each population, which is a whole number of rows, with the first axis slowest and
// zeros after the last cell. A population's density has its share of the total as mass.
type Array []vec.Row

// cells is the layout of a game's arrays, and the threads that work on them.
type cells struct {
	game        *discrete.Game
	pool        *pool.Pool
	side        int // cells on an axis
	count       int // in all
	rows        int // of one part of a node
	populations int
	volume      float64
	free        []vec.Row // 1 where agents can be, and else 0
	blocked     []int     // the walls and exits
	firstFree   int
	exits       bool
	// Arrays hold a cell's mass over its whole volume. These are the logarithm and the
	// reciprocal of the share of that volume which is free. They are nil if no cell is cut.
	logShare, perShare []vec.Row
}

func newCells(game *discrete.Game, threads *pool.Pool) *cells {
	c := &cells{game: game, pool: threads, side: game.Mesh.Side(), count: len(game.Start), volume: game.Mesh.CellVolume(), populations: len(game.AllPopulations())}
	c.rows = rowsOf(c.count)
	c.free = vec.Rows(c.rows)
	for cell := range c.count {
		if kind := game.Mesh.Kind(cell); kind == mesh.Free {
			vec.Flat(c.free)[cell] = 1
		} else {
			c.blocked, c.exits = append(c.blocked, cell), c.exits || kind == mesh.Exit
		}
	}
	c.firstFree = slices.Index(vec.Flat(c.free), 1)
	if len(game.Mesh.Cuts) > 0 {
		c.logShare, c.perShare = vec.Rows(c.rows), vec.Rows(c.rows)
		for cell := range c.rows * vec.Width {
			share := game.Mesh.Share(cell)
			vec.Flat(c.logShare)[cell], vec.Flat(c.perShare)[cell] = math.Log(share), 1/share
		}
	}
	return c
}

// overShare returns row n of some values over the cells' shares, for which it may use a
// row of space. It turns what the arrays hold into the density where agents stand.
func (c *cells) overShare(space, values *vec.Row, n int) *vec.Row {
	if c.perShare == nil {
		return values
	}
	vec.Mul(space, values, &c.perShare[n])
	return space
}

// fill sets a part's walls and exits to a value.
func (c *cells) fill(node []vec.Row, value float64) {
	values := c.numbers(node)
	for _, cell := range c.blocked {
		values[cell] = value
	}
}

// freeSpan is the span of a part's free cells. It changes the others.
func (c *cells) freeSpan(node []vec.Row) (least, greatest float64) {
	c.fill(node, c.numbers(node)[c.firstFree])
	return vec.Span(c.numbers(node))
}

// rowsOf is the number of rows that hold so many cells.
func rowsOf(count int) int { return (count + vec.Width - 1) / vec.Width }

func (c *cells) newArray() Array { return vec.Rows((c.game.Steps + 1) * c.populations * c.rows) }

func (c *cells) node(a Array, i int) []vec.Row {
	return a[i*c.populations*c.rows:][:c.populations*c.rows]
}

func (c *cells) part(node []vec.Row, population int) []vec.Row {
	return node[population*c.rows:][:c.rows]
}

// numbers views a part as one number for each cell.
func (c *cells) numbers(node []vec.Row) []float64 { return vec.Flat(node)[:c.count] }

// inner is ⟨a, b⟩ of two nodes.
func (c *cells) inner(a, b []vec.Row) float64 { return c.volume * vec.DotRows(a, b) }

// share runs tasks that together touch about so many rows.
func (c *cells) share(rows, tasks int, task func(worker, task int)) {
	if rows >= leastSharedRows {
		_ = c.pool.Run(context.Background(), tasks, task) // which never ends
		return
	}
	for n := range tasks {
		task(0, n)
	}
}

// eachRow visits the rows of one part.
func (c *cells) eachRow(visit func(r int)) {
	const rowsPerTask = 64
	c.share(c.rows, (c.rows+rowsPerTask-1)/rowsPerTask, func(_, task int) {
		for r := task * rowsPerTask; r < min((task+1)*rowsPerTask, c.rows); r++ {
			visit(r)
		}
	})
}

// sumNodes visits the nodes from first on, and adds up what the visits return.
// It skips the rest once the context ends.
func (c *cells) sumNodes(ctx context.Context, first int, visit func(worker, i int) float64) (sum float64) {
	terms := make([]float64, c.game.Steps+1-first)
	c.share(len(terms)*c.populations*c.rows, len(terms), func(worker, n int) {
		if ctx.Err() == nil {
			terms[n] = visit(worker, first+n)
		}
	})
	for _, term := range terms {
		sum += term
	}
	return sum
}

// dot is Σ ⟨a_i, b_i⟩ over the nodes after the first, which no one can change.
func (c *cells) dot(ctx context.Context, a, b Array) float64 {
	return c.sumNodes(ctx, 1, func(_, i int) float64 { return c.inner(c.node(a, i), c.node(b, i)) })
}

// combine sets dst = a + s·b.
func (c *cells) combine(ctx context.Context, dst, a, b Array, s float64) {
	c.sumNodes(ctx, 0, func(_, i int) float64 {
		for r := i * c.populations * c.rows; r < (i+1)*c.populations*c.rows; r++ {
			vec.AddScaled(&dst[r], &a[r], &b[r], s)
		}
		return 0
	})
}
