package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

// midWrite reports whether a run holds a file that is not yet in its place.
func (d workdir) midWrite(dir string) bool {
	entries, _ := os.ReadDir(d.path(dir))
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		return strings.HasPrefix(e.Name(), ".checkpoint") || strings.HasPrefix(e.Name(), ".solution")
	})
}

// killAtRandom begins or resumes a solve and kills it: as it starts, a little
// after a checkpoint, or while it writes one. It reports whether the solve was
// still there to be killed.
func (d workdir) killAtRandom(rng *rand.Rand, solve, dir string) bool {
	line := "resume " + dir
	if !d.has(dir + "/run.json") {
		line = "solve " + solve + " --checkpoint-every 2ms --out " + dir
	}
	last, _ := os.Stat(d.path(dir + "/checkpoint"))
	process, wait := d.start(fmt.Sprintf("%s --threads %d", line, 1+rng.IntN(2)))
	await := func(what string, condition func() bool) {
		for deadline := time.Now().Add(testbed.Patience); !condition() && !d.has(dir+"/summary.json"); time.Sleep(200 * time.Microsecond) {
			if time.Now().After(deadline) {
				process.Kill()
				d.Fatalf("gave up waiting for %s:\n%s", what, wait().Stderr)
			}
		}
	}
	moment, delay := rng.IntN(5), time.Duration(rng.IntN(20_000))*time.Microsecond
	if moment > 0 {
		await("a new checkpoint", func() bool {
			now, err := os.Stat(d.path(dir + "/checkpoint"))
			return err == nil && (last == nil || !now.ModTime().Equal(last.ModTime()))
		})
	}
	if moment > 2 {
		await("a write", func() bool { return d.midWrite(dir) })
	} else {
		time.Sleep(delay)
	}
	process.Kill()
	r := wait()
	if strings.Contains(r.Stderr, "corrupt") || r.Code == 1 || r.Code == 2 {
		d.Fatalf("exit %d after a kill:\n%s", r.Code, r.Stderr)
	}
	return r.Code == -1
}

func TestKilledSolvesResumeToTheSameBits(t *testing.T) {
	for i, c := range []struct {
		name, solve, whenShort string
		kills, killsWhenLong   int
	}{
		{"pdhg", "paper-2d-a --method pdhg --max-iter 3000", "--set grid.agents=12", 6, 50},
		{"auto", "paper-2d-a", "--set grid.agents=12", 6, 50},
		{"grid", "congestion-2d", "--set grid.steps=20 --set grid.cells=48", 6, 50},
		{"grid with a kernel", "noisy-paper-2d", "--set grid.cells=48", 4, 50},
		{"accuracy on paths", "paper-1d-b --accuracy 1e-4", "--accuracy 1e-3", 6, 50},
		{"accuracy on a grid", "paper-1d-b --set diffusion=0.02 --accuracy 1e-4", "--accuracy 1e-3", 6, 50},
		{"chosen sizes", "beach-bar --set grid.steps=auto --set grid.rule=auto --set cost.running=cos(2*pi*(x-t))+m/5", "--set horizon=4", 6, 50},
		{"a room with an exit", "evacuation", "--set grid.cells=40 --set grid.steps=10", 4, 50},
		{"populations", "chase", "", 6, 50},
		{"bottleneck", "bottleneck --max-iter 12", "--set dimension=3 --set grid.agents=32 --set grid.modes=32 --max-iter 8", 2, 10},
		{"eight-gaussians", "eight-gaussians --max-iter 150", "--set dimension=10 --set grid.agents=64 --set grid.modes=64", 2, 10},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := newWorkdir(t)
			if testbed.Long() {
				c.kills = c.killsWhenLong
			} else {
				c.solve += " " + c.whenShort
			}
			_, wait := d.start("solve " + c.solve + " --out unbroken")
			code := wait().Code
			rng := rand.New(rand.NewPCG(6, uint64(i)))
			kills, torn := 0, 0
			// A solve that ends before it was killed often enough is begun again.
			for round := 0; kills < c.kills || torn == 0; round++ {
				dir := fmt.Sprint("broken", round)
				for (kills < c.kills || torn == 0) && !d.has(dir+"/summary.json") {
					if d.killAtRandom(rng, c.solve, dir) {
						if kills++; d.midWrite(dir) {
							torn++
						}
					}
				}
				d.run("resume --checkpoint-every 1h "+dir, code)
				d.sameBits(dir, "unbroken")
				if d.midWrite(dir) {
					t.Error("a killed solver's temporary file was left")
				}
			}
			t.Logf("%d kills, %d of them in mid-write", kills, torn)
		})
	}
}
