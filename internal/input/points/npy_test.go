package points_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// arrays are the files of testdata, which NumPy 1.24 saved, by name.
func arrays(t testing.TB) map[string]string {
	paths, _ := filepath.Glob("testdata/*.npy")
	if len(paths) == 0 {
		t.Fatal("no arrays")
	}
	files := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[strings.TrimSuffix(filepath.Base(path), ".npy")] = string(data)
	}
	return files
}

func TestArraysOfEveryTypeAndOrder(t *testing.T) {
	files := arrays(t)
	for name, content := range files {
		if !strings.HasPrefix(name, "good") {
			continue
		}
		if set, err := read(content, 2); err != nil || !slices.Equal(set.Coordinates, []float64{1, -2, -4, 5}) || !slices.Equal(set.Mass, []float64{3, 6}) {
			t.Errorf("%s: %v, %v", name, set, err)
		}
		for keep := 2; keep < len(content); keep++ {
			if _, err := read(content[:keep], 2); err == nil || !strings.Contains(err.Error(), "cut off") {
				t.Fatalf("%d bytes of %s: %v", keep, name, err)
			}
		}
	}
	for name, want := range map[string][]float64{"vector-u1": {200, 3}, "vector-f2": {0x1p-24, -0.375}} {
		if set, err := read(files[name], 1); err != nil || !slices.Equal(set.Coordinates, want) || set.Mass != nil {
			t.Errorf("%s: %v, %v", name, set, err)
		}
	}
}

func TestArraysThatAreRefused(t *testing.T) {
	files := arrays(t)
	for content, cause := range map[string]string{
		files["pickled"]: "pickled", "\x80\x04\x95": "pickled", "PK\x03\x04": ".npz",
		files["complex"]: "<c16", files["nan"]: "[0, 1] is NaN", files["cube"]: "3 axes", files["empty"]: "no points",
		files["fields"]: "named fields", files["wide"]: "2 rows and 5 columns", files["good-f8"] + files["good-f8"]: "follow the array",
		strings.Replace(files["good-f8"], "(2, 3), }                  ", "(2000000000, 2000000000), }", 1): "cut off",
	} {
		if _, err := read(content, 2); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
