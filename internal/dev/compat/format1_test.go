package compat

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/solver"
)

// These runs were written by commit 2a6dbe2 and stopped midway. The figures are
// those to which that commit resumes them, on amd64 with MFGTOP_SIMD=portable.
// Only the host and the directory in their JSON files were changed.
var format1Runs = []struct {
	name                string
	limit, iterations   int
	objective, residual float64
}{
	{"auto", 1000, 14, 0.3260052231522209, 3.1040442012513596e-7},
	{"pdhg", 1000, 1000, 0.3273462973783637, 0.27009666676763316},
	{"split-agents", 0, 45, 2.120022803757826, 4.785775988480636e-08},
	{"non-symmetric", 0, 25, 0.19724922510589737, 4.468288318833701e-07},
	{"large-crowd", 0, 6, 1.3881266782691164, 1.7097784604587814e-07},
	{"open-space", 0, 24, 20.28551326800272, 1.9707833761081928},
	{"warm-pdhg", 300, 300, 6.000800521767199, 12.547631764463278},
}

// The gobs of format 1, written out apart from the code that reads them. Auto.Blunt
// is left out: it told when to give up at a kink, which no solve does any more.
type (
	figures1 struct {
		Iteration                                                                    int
		Seconds, Objective, LowerBound, PrimalResidual, DualResidual, Exploitability float64
	}
	watch1 struct {
		Begun            bool
		Since            int
		Error, Objective float64
	}
	checkpoint1 struct {
		Method                                                string
		Dimension, Steps, Agents, Functions, Paths, Iteration int
		Seconds                                               float64
		History                                               []figures1
		Warm                                                  bool
		PDHG                                                  struct {
			Field, Ahead []float64
			First        float64
			Watch        watch1
		}
		Auto struct {
			Begun, Fine                                                       bool
			Soft, Friction, Caution, Gain, Found, Before, Gained, Last, Least float64
			Searches, Steps                                                   int
			Watch                                                             watch1
			Lag                                                               struct {
				Field          []float64
				Fields, Misses [][]float64
				Steps          int
			}
		}
	}
	value1 struct {
		Iteration     int
		Times, Values []float64
		Axes          [][]float64
	}
	snapshot1 struct {
		Figures                         figures1
		Status, Message, Method, Search string
		Agents, Paths, Improvable       int
		Costs                           struct{ Kinetic, Running, Interaction, Terminal float64 }
		Warnings                        []string
		Sample                          struct {
			Dimension, Steps        int
			Positions, Mass, Regret []float64
			Agent                   []int
		}
		Field     []float64
		LastCheck *figures1
		Value     *value1
		History   []figures1
	}
)

func format1Dir(name string) string { return filepath.Join("..", "e2e", "testdata", "format1", name) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// payload is a file without its envelope.
func payload(t *testing.T, dir, file string) []byte {
	const header, checksum = 8 + 4 + 64, 4
	data, err := os.ReadFile(filepath.Join(dir, file))
	must(t, err)
	return data[header : len(data)-checksum]
}

// flatten prints each field below v under its path, and notes in set whether it is other than zero.
func flatten(v reflect.Value, path string, printed map[string]string, set map[string]bool) {
	v = reflect.Indirect(v)
	if !v.IsValid() {
		return
	}
	if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct {
		for _, element := range v.Seq2() {
			flatten(element, path, printed, set)
		}
		return
	}
	if v.Kind() != reflect.Struct {
		printed[path], set[path] = printed[path]+fmt.Sprintln(v), set[path] || !v.IsZero()
		return
	}
	for field, value := range v.Fields() {
		flatten(value, path+"."+field.Name, printed, set)
	}
}

// expectSame decodes two gobs as a T, and compares them field by field.
func expectSame[T checkpoint1 | snapshot1 | checkpoint2 | snapshot2](t *testing.T, name string, got, want []byte, set map[string]bool) {
	printed := [2]map[string]string{{}, {}}
	for n, data := range [][]byte{got, want} {
		var v T
		must(t, gob.NewDecoder(bytes.NewReader(data)).Decode(&v))
		flatten(reflect.ValueOf(v), reflect.TypeOf(v).Name(), printed[n], set)
	}
	for path, value := range printed[1] {
		if printed[0][path] != value {
			t.Errorf("%s: %s was lost or changed", name, path)
		}
	}
}

// storedState is one state of a checkpoint: a gob, and the arrays behind it.
type storedState struct{ head, arrays []byte }

// splitStates cuts a checkpoint into its state and the best one, if that follows.
func splitStates(t *testing.T, checkpoint []byte) []storedState {
	const lengthBytes, agentBytes, blockWidth, blockBytes = 8, 4, 64, 64 * 8
	end := lengthBytes + binary.LittleEndian.Uint64(checkpoint)
	head, rest := checkpoint[lengthBytes:end], checkpoint[end:]
	var c stored.Checkpoint
	must(t, gob.NewDecoder(bytes.NewReader(head)).Decode(&c))
	if !c.Best.Follows {
		return []storedState{{head, rest}}
	}
	blocks := func(count int) int { return (count + blockWidth - 1) / blockWidth }
	// A block of paths has a row for each coordinate, one of masses and one of dampings.
	size := c.Paths*agentBytes + blocks(c.Paths)*((c.Steps+1)*c.Dimension+2)*blockBytes
	if c.Cells > 0 {
		cells := int(math.Pow(float64(c.Cells), float64(c.Dimension)))
		size = blocks(cells) * (c.Steps + 1) * max(c.Populations, 1) * blockBytes
	}
	return append([]storedState{{head, rest[:size]}}, splitStates(t, rest[size:])...)
}

// expectRewritten reads a run's checkpoint and snapshot and writes them again,
// and compares their gobs as a C and an S.
func expectRewritten[C checkpoint1 | checkpoint2, S snapshot1 | snapshot2](t *testing.T, from string, set map[string]bool) {
	written := payload(t, from, "checkpoint")
	checkpoint, err := solver.ReadCheckpoint(bytes.NewReader(written))
	must(t, err)
	var again bytes.Buffer
	_, err = checkpoint.WriteTo(&again)
	must(t, err)
	got, want := splitStates(t, again.Bytes()), splitStates(t, written)
	if len(got) != len(want) {
		t.Fatalf("%s: %d states were written again, of %d", from, len(got), len(want))
	}
	for i := range want {
		expectSame[C](t, from, got[i].head, want[i].head, set)
		if !bytes.Equal(got[i].arrays, want[i].arrays) {
			t.Errorf("%s: the arrays of state %d changed", from, i)
		}
	}

	reader, err := run.NewReader(from)
	must(t, err)
	snapshot, err := reader.Snapshot()
	must(t, err)
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(from)))
	owner, err := run.Open(dir)
	must(t, err)
	must(t, owner.Publish(snapshot))
	owner.Close()
	expectSame[S](t, from, payload(t, dir, "snapshot"), payload(t, from, "snapshot"), set)
}

func expectAllSet(t *testing.T, set map[string]bool) {
	for path, isSet := range set {
		if !isSet {
			t.Errorf("no stored run sets %s, so its loss would not show", path)
		}
	}
}

func TestEveryFieldOfFormat1IsReadAndWritten(t *testing.T) {
	set := map[string]bool{}
	for _, c := range format1Runs {
		expectRewritten[checkpoint1, snapshot1](t, format1Dir(c.name), set)
	}
	expectAllSet(t, set)
}

func TestFormat1ResumesToTheFiguresOfItsRelease(t *testing.T) {
	if runtime.GOARCH != "amd64" || !cpu.X86.HasFMA {
		t.Skip("other processors round differently")
	}
	defer vec.Use(vec.Level())
	vec.Use("portable")
	for _, c := range format1Runs {
		reader, err := run.NewReader(format1Dir(c.name))
		must(t, err)
		saved, err := run.ReadCheckpoint(format1Dir(c.name))
		must(t, err)
		r, err := solver.Solve(t.Context(), reader.Game, solver.Options{Resume: saved.Checkpoint, MaxIterations: c.limit})
		must(t, err)
		// Method auto has another way to the same equilibrium. In open space that commit
		// stalled on a kink, a little above it.
		same := r.Iteration == c.iterations && r.Objective == c.objective && r.PrimalResidual == c.residual
		if !same && (r.Method == "pdhg" || r.Status != solver.Converged || math.Abs(r.Objective-c.objective) > 1e-6*max(1, c.objective)) {
			t.Errorf("%s: resumed to %s at %+v, want %+v", c.name, r.Status, r.Figures, c)
		}
	}
}
