package continuum

import (
	"math"
	"os"
	"testing"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// eachSolve solves the sample's games, or in the short form every eleventh, with an
// accuracy that is a share of each one's scale, or with none.
func eachSolve(t *testing.T, accuracy float64, visit func(scored, *solver.Result)) {
	stride, memory := 11, int64(30e6)
	if os.Getenv("MFGTOP_LONG") != "" {
		stride, memory = 1, 300e6
	}
	sample := storedSample(t)
	for n := 0; n < len(sample); n += stride {
		s := sample[n]
		problem, err := model.Parse([]byte(s.file))
		if err != nil {
			t.Fatal(err)
		}
		problem.Solver.Accuracy = accuracy * s.scale()
		game, err := model.NewGame(problem)
		if err != nil {
			t.Fatal(err)
		}
		result, err := solver.Solve(t.Context(), game, solver.Options{ChooseSizes: true, Memory: memory})
		if err != nil {
			t.Fatal(err)
		}
		visit(s, result)
	}
}

func TestAcceptShortFilesAreRightOrSaySo(t *testing.T) {
	t.Parallel()
	var games, near, nearButWarned, far int
	eachSolve(t, 0, func(s scored, r *solver.Result) {
		miss, warned := math.Abs(r.MeanCost-s.meanCost)/s.scale(), len(r.Warnings) > 0
		games++
		switch {
		case !(miss <= 0.1):
			far++
			if !warned {
				t.Errorf("game %s (%s) is %.0f%% off, without a warning", s.name, s.kind, 100*miss)
			}
		case miss <= 0.02:
			near++
			if warned {
				nearButWarned++
			}
		}
	})
	t.Logf("of %d games, %d are within 2%% and %d of those have a warning; %d are over 10%% off", games, near, nearButWarned, far)
	if 10*nearButWarned >= near {
		t.Error("too many right answers have a warning")
	}
}

func TestAcceptTheClaimedAccuracyHolds(t *testing.T) {
	t.Parallel()
	var games, converged, wrong int
	eachSolve(t, 0.01, func(s scored, r *solver.Result) {
		games++
		if r.Status == solver.Converged {
			converged++
		}
		// The sample's own errors are estimates, which a few exceed.
		if math.Abs(r.Objective-s.objective) > r.DiscretisationError+2*s.errors.objective {
			wrong++
			t.Logf("game %s (%s) is %.2g off, and claims %.2g", s.name, s.kind, math.Abs(r.Objective-s.objective), r.DiscretisationError)
		}
	})
	t.Logf("of %d games, %d reach the accuracy, and %d claim too small an error", games, converged, wrong)
	if wrong > games/100 || converged < games*3/4 {
		t.Error("the claims do not hold")
	}
}
