package tui

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// A sweepTable is the live table of a sweep's runs.
type sweepTable struct {
	*common
	sweep.Table
	// dir is empty unless a sweep is watched.
	dir     string
	columns []sweepColumn
	// order lists the rows as sorted, and chosen indexes it.
	order    []int
	chosen   int
	sortedBy int
	reversed bool
	// trouble is why the table could not be read again.
	trouble error
}

// A sweepColumn sorts by its numbers, and by its text where there are none.
type sweepColumn struct {
	title  string
	text   func(*sweep.Row) string
	number func(*sweep.Row) float64
}

func sweepColumns(keys []string) []sweepColumn {
	figure := func(title string, number func(*sweep.Row) float64, write func(float64) string) sweepColumn {
		return sweepColumn{title, func(r *sweep.Row) string { return write(number(r)) }, number}
	}
	digits := func(n int) func(float64) string { return func(v float64) string { return chart.Number(v, n) } }
	whole := func(v float64) string { return format.Count(int(v)) }
	columns := []sweepColumn{figure("run", func(r *sweep.Row) float64 { return float64(r.Index + 1) }, whole)}
	for k, key := range keys {
		number := func(r *sweep.Row) float64 {
			if v, err := strconv.ParseFloat(r.Values[k], 64); err == nil {
				return v
			}
			return math.NaN()
		}
		columns = append(columns, sweepColumn{settingName(key), func(r *sweep.Row) string {
			if v := number(r); !math.IsNaN(v) {
				return chart.Number(v, 6)
			}
			return r.Values[k]
		}, number})
	}
	return append(columns,
		sweepColumn{"status", func(r *sweep.Row) string { return r.Status }, nil},
		figure("objective", func(r *sweep.Row) float64 { return r.Objective }, digits(7)),
		figure("exploit.", func(r *sweep.Row) float64 { return r.Exploitability }, digits(2)),
		figure("residual", func(r *sweep.Row) float64 { return r.PrimalResidual }, digits(2)),
		figure("iter", func(r *sweep.Row) float64 { return float64(r.Iterations) }, whole),
		figure("time", func(r *sweep.Row) float64 { return r.Seconds }, format.Duration),
	)
}

// set takes a fresh reading, and keeps the same run chosen.
func (s *sweepTable) set(table sweep.Table) {
	s.Table, s.columns = table, sweepColumns(table.Keys)
	s.sortedBy = min(s.sortedBy, len(s.columns)-1)
	s.sort()
}

func (s *sweepTable) sort() {
	was := 0
	if s.chosen < len(s.order) {
		was = s.order[s.chosen]
	}
	column := s.columns[s.sortedBy]
	s.order = make([]int, len(s.Rows))
	numbers, texts := make([]float64, len(s.Rows)), make([]string, len(s.Rows))
	for i := range s.order {
		s.order[i], numbers[i] = i, math.NaN()
		if column.number != nil {
			numbers[i] = column.number(&s.Rows[i])
		}
		if math.IsNaN(numbers[i]) {
			texts[i] = column.text(&s.Rows[i])
		}
	}
	slices.SortStableFunc(s.order, func(i, j int) int {
		if math.IsNaN(numbers[i]) != math.IsNaN(numbers[j]) {
			return cmp.Compare(numbers[j], numbers[i]) // what is unknown comes last either way
		}
		if s.reversed {
			i, j = j, i
		}
		return cmp.Or(cmp.Compare(numbers[i], numbers[j]), cmp.Compare(texts[i], texts[j]))
	})
	s.chosen = max(0, slices.Index(s.order, was))
}

// The table is read again at this interval, or so many times more seldom once
// nothing is left to run.
const (
	pollInterval = time.Second
	idlePolls    = 10
)

// open shows what the files say, and leaves any wait for Slurm to the first poll.
func (s *sweepTable) open(dir string) error {
	table, err := sweep.ReadFiles(dir)
	s.dir = dir
	s.set(table)
	s.poll()
	return err
}

// poll reads the table again and again, more seldom where that takes long.
func (s *sweepTable) poll() {
	s.inBackground(func() outcome {
		begun := time.Now()
		table, err := sweep.Read(s.dir)
		wait := max(pollInterval, restPerWork*time.Since(begun))
		if table.Unfinished() == 0 {
			wait *= idlePolls
		}
		return func() {
			s.trouble = err
			if err == nil {
				s.set(table)
			}
			s.after(wait, nil, outcome(s.poll))
		}
	})
}

func (s *sweepTable) choose(by int) { s.chosen = max(0, min(s.chosen+by, len(s.order)-1)) }

func (s *sweepTable) sortBy(direction int) {
	s.sortedBy = (s.sortedBy + direction + len(s.columns)) % len(s.columns)
	s.sort()
}

func (s *sweepTable) reverse() {
	s.reversed = !s.reversed
	s.sort()
}

// withRow does something with the chosen run, if it has begun.
func (s *sweepTable) withRow(do func(dir string)) {
	if len(s.order) == 0 {
		return
	}
	if row := s.Rows[s.order[s.chosen]]; row.Status == sweep.Pending {
		s.say("This run has not begun.")
	} else {
		do(row.Dir)
	}
}

// remark is the chosen run's directory, or what it or the table has to say.
func (s *sweepTable) remark() string {
	t := s.theme
	if s.trouble != nil {
		return t.Bad.Render(t.Text(s.trouble.Error()))
	}
	if len(s.order) == 0 {
		return ""
	}
	row := s.Rows[s.order[s.chosen]]
	return t.Muted.Render(t.Text(cmp.Or(string(row.Summary.Message), row.Dir)))
}

func (s *sweepTable) draw(width, height int) string {
	const widest = 24
	t := s.theme
	first := block.FirstVisible(s.chosen, len(s.order), height-3)
	rows := s.order[first:min(first+height-3, len(s.order))]

	// Each column is a title above its cells, all of one width.
	columns := make([][]string, len(s.columns))
	for k, column := range s.columns {
		title := t.Muted.Render(t.Text(column.title) + " ")
		if k == s.sortedBy {
			arrow := t.Up
			if s.reversed {
				arrow = t.Down
			}
			title = t.Accent.Bold(true).Render(t.Text(column.title) + arrow)
		}
		cells, align := []string{title}, lipgloss.Right
		for i, row := range rows {
			cell := t.Clip(t.Text(column.text(&s.Rows[row])), widest)
			if column.number == nil {
				cell, align = format.Badge(t, cell), lipgloss.Left
			}
			if first+i == s.chosen {
				cell = ansi.Strip(cell)
			}
			cells = append(cells, cell+" ")
		}
		columns[k] = strings.Split(lipgloss.JoinVertical(align, cells...), "\n")
	}
	// Where not all fit, the left ones scroll away to show the one sorted by.
	used := func(columns [][]string) (cells int) {
		for _, column := range columns {
			cells += lipgloss.Width(column[0]) + 1
		}
		return cells
	}
	from := 0
	for from < s.sortedBy && used(columns[from:s.sortedBy+1]) > width-3 {
		from++
	}
	gap := strings.Repeat(" ", max(1, min(1+(width-3-used(columns))/len(columns), 4)))

	lines := make([]string, 1+len(rows))
	for i := range lines {
		for _, column := range columns[from:] {
			lines[i] += gap + column[i]
		}
		if i > 0 && first+i-1 == s.chosen {
			lines[i] = t.Selected.Render(t.Pad(t.Pointer+lines[i][1:], width-2))
		}
	}
	p := block.Pane{Title: "sweep", Caption: format.Count(s.chosen+1) + " of " + format.Counted(len(s.order), "run")}
	return p.Draw(t, block.Stack(lines...), width, height)
}
