package e2e

import (
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// BenchmarkRecording solves large-2d with and without a run directory, at the
// default interval, and reports by what share recording lengthens the solve.
// That includes creating the directory and writing the results.
func BenchmarkRecording(b *testing.B) {
	problem, err := presets.Load("large-2d")
	if err != nil {
		b.Fatal(err)
	}
	game, err := model.NewGame(problem)
	if err != nil {
		b.Fatal(err)
	}
	// solve returns the whole time, and the part of it outside the solver.
	solve := func(config job.Config) (whole, outside float64) {
		runtime.GC()
		defer os.RemoveAll(config.Out)
		host, began := job.NewHost(config), time.Now()
		if _, err := host.Start(game, false); err != nil {
			b.Fatal(err)
		}
		summary := host.Wait()
		if err := host.Close(); err != nil {
			b.Fatal(err)
		}
		whole = time.Since(began).Seconds()
		return whole, whole - float64(summary.Seconds)
	}
	var plain, recorded, results float64
	for b.Loop() {
		whole, _ := solve(job.Config{})
		plain += whole
		whole, outside := solve(job.Config{Out: b.TempDir()})
		recorded, results = recorded+whole, results+outside
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(plain/float64(b.N), "s/plain")
	b.ReportMetric(recorded/float64(b.N), "s/recorded")
	b.ReportMetric(results/float64(b.N), "s/results")
	b.ReportMetric(100*(recorded/plain-1), "%cost")
}
