package continuum

import (
	"encoding/json"
	"flag"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	sampleSize = 200
	storedSeed = 1
	tablePath  = "testdata/values.txt"
	tableHead  = "# game attempt checksum; mean cost, objective, kinetic cost, exited share; the error of each"
)

var (
	update = flag.Bool("update", false, "solve the sample again, and rewrite "+tablePath)
	dump   = flag.String("dump", "", "write the sample's problem files and reference.json to this `directory`")
	seed   = flag.Uint64("seed", storedSeed, "the sample that -dump writes; any but the stored one is solved first")
)

// A scored is a game of the sample with the figures of its continuous form.
type scored struct {
	estimate
	name    string // three digits
	kind    string // a few words
	file    string // the problem file, without [grid]
	attempt int    // how many draws before this one could not be solved
}

func newScored(index, attempt int, d *draft, e estimate) scored {
	return scored{estimate: e, name: fmt.Sprintf("%03d", index), kind: d.kind(), file: d.file(), attempt: attempt}
}

// checksum ties a row of the table to the problem file that it is of.
func (s scored) checksum() uint32 { return crc32.ChecksumIEEE([]byte(s.file)) }

// storedSample returns the games of the sample with their stored figures.
func storedSample(t testing.TB) []scored {
	t.Helper()
	text, err := os.ReadFile(tablePath)
	if err != nil {
		t.Fatal(err)
	}
	var sample []scored
	for index, row := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		var (
			name     string
			attempt  int
			checksum uint32
			e        estimate
		)
		_, err := fmt.Sscanf(row, "%s %d %x %g %g %g %g %g %g %g %g", &name, &attempt, &checksum,
			&e.meanCost, &e.objective, &e.kinetic, &e.exited,
			&e.errors.meanCost, &e.errors.objective, &e.errors.kinetic, &e.errors.exited)
		if err != nil {
			t.Fatalf("%s: game %d: %v", tablePath, index, err)
		}
		s := newScored(index, attempt, draw(storedSeed, index, attempt), e)
		if s.name != name || s.checksum() != checksum {
			t.Fatalf("%s: game %s is no longer the one that was solved; run with -update", tablePath, name)
		}
		sample = append(sample, s)
	}
	if len(sample) != sampleSize {
		t.Fatalf("%s has %d games, want %d", tablePath, len(sample), sampleSize)
	}
	return sample
}

// solveSample draws each game until it has one whose figures it can pin.
func solveSample(t *testing.T, seed uint64) []scored {
	const (
		maxAttempts = 30
		leastScale  = 1e-4 // below it, the engines' own tolerance would count
	)
	var sample []scored
	for index := range sampleSize {
		for attempt := 0; len(sample) == index; attempt++ {
			if attempt == maxAttempts {
				t.Fatalf("game %d: no draw could be solved", index)
			}
			d := draw(seed, index, attempt)
			e, err := d.solve()
			share := max(e.costError()/e.scale(), e.errors.exited)
			switch {
			case err != nil:
				t.Logf("%03d redrawn: %s: %v", index, d.kind(), err)
			case !(share <= acceptedError):
				t.Logf("%03d redrawn: %s: the error is %.1e", index, d.kind(), share)
			case e.scale() < leastScale:
				t.Logf("%03d redrawn: %s: it costs next to nothing", index, d.kind())
			default:
				t.Logf("%03d solved: %s: the error is %.1e", index, d.kind(), share)
				sample = append(sample, newScored(index, attempt, d, e))
			}
		}
	}
	return sample
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func writeTable(t *testing.T, sample []scored) {
	var b strings.Builder
	fmt.Fprintln(&b, tableHead)
	for _, s := range sample {
		fmt.Fprintf(&b, "%s %d %08x %.9g %.9g %.9g %.9g %.1e %.1e %.1e %.1e\n", s.name, s.attempt, s.checksum(),
			s.meanCost, s.objective, s.kinetic, s.exited,
			s.errors.meanCost, s.errors.objective, s.errors.kinetic, s.errors.exited)
	}
	writeFile(t, tablePath, b.String())
}

func writeDirectory(t *testing.T, dir string, sample []scored) {
	type reference struct {
		MeanCost     float64 `json:"mean_cost"`
		Objective    float64 `json:"objective"`
		Kinetic      float64 `json:"kinetic"`
		Exited       float64 `json:"exited"`
		Error        float64 `json:"error"`
		KineticError float64 `json:"kinetic_error"`
		ExitedError  float64 `json:"exited_error"`
		Kind         string  `json:"kind"`
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	references := map[string]reference{}
	for _, s := range sample {
		writeFile(t, filepath.Join(dir, s.name+".toml"), s.file)
		references[s.name] = reference{
			s.meanCost, s.objective, s.kinetic, s.exited,
			s.costError(), s.errors.kinetic, s.errors.exited, s.kind,
		}
	}
	text, err := json.MarshalIndent(references, "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, filepath.Join(dir, "reference.json"), string(text)+"\n")
}

// TestStoredSample solves a few of the stored games again, and serves the
// flags -update and -dump.
func TestStoredSample(t *testing.T) {
	if *update {
		writeTable(t, solveSample(t, storedSeed))
	}
	sample := storedSample(t)
	for _, index := range []int{0, 7, 11, 13, 16} {
		want := sample[index]
		got, err := draw(storedSeed, index, want.attempt).solve()
		if err != nil {
			t.Fatalf("game %s: %v", want.name, err)
		}
		off := combine(got.figures, want.figures, func(a, b float64) float64 { return math.Abs(a - b) })
		if !(max(off.meanCost, off.objective) <= want.costError() && off.kinetic <= want.errors.kinetic && off.exited <= want.errors.exited) {
			t.Errorf("game %s: got %+v, but the table has %+v", want.name, got.figures, want.figures)
		}
	}

	if *dump == "" {
		return
	}
	if *seed != storedSeed {
		sample = solveSample(t, *seed)
	}
	writeDirectory(t, *dump, sample)
}
