package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/version"
	"github.com/mfgtop/mfgtop/solver"
)

const progressTick = 250 * time.Millisecond

// progress prints a job as a table on stderr.
type progress struct {
	*app
	job   job.Job
	quiet bool

	began, nextRow, nextNotice time.Time
	rows                       int
	last                       solver.Figures
	levels                     []solver.Level
	announced                  int // of the levels
	dir, notice                string
	warned                     map[string]bool
}

// follow reports on a job until it ends or is found dead, or ctx ends.
func (a *app) follow(ctx context.Context, j job.Job, quiet bool) *progress {
	p := &progress{app: a, job: j, quiet: quiet, began: time.Now(), warned: map[string]bool{}}
	p.heading()
	ticker := time.NewTicker(progressTick)
	defer ticker.Stop()
	for p.update() {
		select {
		case <-ticker.C:
		case <-j.Done():
		case <-ctx.Done():
			return p
		}
	}
	return p
}

func (p *progress) heading() {
	game := p.job.Game()
	if !p.quiet {
		problem, g := game.Problem(), discrete.Of(game)
		fmt.Fprintf(p.stderr, "mfgtop %s: %s, method %s, tol %g\n", version.String(),
			cmp.Or(text.Clip(problem.Name, 60), "unnamed problem"), problem.Solver.Method, problem.Solver.Tol)
		size := fmt.Sprint("agents ", game.Agents())
		if g.Mesh != nil {
			size = fmt.Sprint("cells ", g.Mesh.Side())
		}
		if g.Diffusion > 0 {
			size = fmt.Sprintf("diffusion %g, %s", g.Diffusion, size)
		}
		fmt.Fprintf(p.stderr, "%s, dimension %d, steps %d, basis functions %d\n", size, g.Dim, g.Steps, g.Basis.Size())
	}
	p.warnOnce(game.Warnings())
}

// update prints what is new, and reports whether there may be more.
func (p *progress) update() bool {
	state, now := p.job.State(), time.Now()
	latest, over := p.job.Latest(), state.Finished || state.Died
	if state.Dir != p.dir && !p.quiet {
		fmt.Fprintln(p.stderr, "run", text.Clean(state.Dir))
	}
	p.dir = state.Dir
	// The caller reports how the job ended.
	if state.Notice != p.notice && state.Notice != "" && !over && now.After(p.nextNotice) {
		p.warnOnce([]string{state.Notice})
		p.notice, p.nextNotice = state.Notice, now.Add(job.RecordAfter)
	}
	if latest == nil {
		return !over
	}
	p.warnOnce(latest.Warnings)
	p.levels = latest.Levels
	if !p.quiet && (over || now.After(p.nextRow)) {
		if p.rows == 0 && len(latest.History) > 0 && latest.History[0].Iteration < latest.Iteration {
			p.row(latest.History[0])
		}
		if check := latest.LastCheck; check != nil && check.Iteration > p.last.Iteration && check.Iteration < latest.Iteration {
			p.row(*check)
		}
		checkedSince := results.Number(latest.Exploitability).Known() && !results.Number(p.last.Exploitability).Known()
		if p.rows == 0 || latest.Iteration != p.last.Iteration || checkedSince {
			p.row(latest.Figures)
		}
		// Rows thin out as time passes, so that a week's log stays short.
		p.nextRow = now.Add(min(max(now.Sub(p.began)/10, time.Second), time.Minute) - progressTick/2)
	}
	return !over
}

func (p *progress) row(f solver.Figures) {
	if p.rows == 0 {
		fmt.Fprintf(p.stderr, "%8s %13s %13s %9s %9s %14s %8s\n", "iter", "objective", "lower bound", "primal", "dual", "exploitability", "time")
	}
	p.announce(f.Iteration)
	fmt.Fprintf(p.stderr, "%8d %13s %13s %9s %9s %14s %8s\n", f.Iteration, results.Figure("%#.7g", f.Objective), results.Figure("%#.7g", f.LowerBound),
		results.Figure("%.2e", f.PrimalResidual), results.Figure("%.2e", f.DualResidual), results.Figure("%.2e", f.Exploitability), seconds(f.Seconds))
	p.rows, p.last = p.rows+1, f
}

// announce tells of the levels that have begun by an iteration, each with the error
// that called for it.
func (p *progress) announce(iteration int) {
	for ; p.announced < len(p.levels) && p.levels[p.announced].Iteration <= iteration; p.announced++ {
		level, cause := p.levels[p.announced], ""
		if p.announced > 0 {
			cause = describeError(p.levels[p.announced-1])
		} else if p.job.Game().Problem().Solver.Accuracy == 0 {
			continue // the given game, which the heading describes
		}
		fmt.Fprintf(p.stderr, "level %d from iteration %d%s: %s\n", p.announced+1, level.Iteration, cause, text.Clean(describeGrid(level.Grid)))
	}
}

// describeError gives the error for which a level was left: the objective's with an
// accuracy, and else the mean cost's.
func describeError(level solver.Level) string {
	if results.Number(level.DiscretisationError).Known() {
		return fmt.Sprintf(", after an error of %.1e", level.DiscretisationError)
	}
	if off := results.ErrorsOf(level.Errors).MeanCost; off.Known() {
		return fmt.Sprintf(", after an error of %.1e in the mean cost", off)
	}
	return ""
}

func (p *progress) warnOnce(warnings []string) {
	for _, warning := range warnings {
		if !p.warned[warning] {
			p.warn(warning)
		}
		p.warned[warning] = true
	}
}

func seconds(s float64) string {
	if s < 100 {
		return fmt.Sprintf("%.2fs", s)
	}
	return time.Duration(s * float64(time.Second)).Round(time.Second).String()
}
