package e2e

import (
	"bytes"
	"image/gif"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

// plotted runs a command line that must succeed, and returns the lines it prints.
func plotted(t *testing.T, dir, line string) []string {
	t.Helper()
	result := testbed.Run(t, dir, strings.Fields(line)...)
	if result.Code != 0 {
		t.Fatalf("mfgtop %s: exit %d\n%s", line, result.Code, result.Stderr)
	}
	return strings.Fields(result.Stdout)
}

func figureBytes(t *testing.T, dir, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestPlotDrawsRunsInEveryFormat(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	plotted(t, dir, "solve paper-1d-a --out left")
	plotted(t, dir, "solve paper-1d-c --out right")

	files := plotted(t, dir, "plot left right --out f --format svg --dpi 50")
	for _, name := range []string{"overview", "initial", "terminal", "kernel-xy", "kernel-sections", "value", "convergence"} {
		if !slices.Contains(files, "f/"+name+".svg") {
			t.Errorf("no %s among %v", name, files)
		}
	}
	for _, want := range []string{">left<", ">right<", "0.8"} {
		if !bytes.Contains(figureBytes(t, dir, "f/overview.svg"), []byte(want)) {
			t.Errorf("the overview lacks %s", want)
		}
	}

	files = plotted(t, dir, "plot left --out f --format png,pdf,gif --figure density --dpi 50")
	if want := []string{"f/density.png", "f/density.pdf", "f/crowd.gif"}; !slices.Equal(files, want) {
		t.Fatalf("wrote %v, want %v", files, want)
	}
	if _, err := png.Decode(bytes.NewReader(figureBytes(t, dir, files[0]))); err != nil {
		t.Error(err)
	}
	if !bytes.HasPrefix(figureBytes(t, dir, files[1]), []byte("%PDF-")) {
		t.Error("density.pdf is no PDF")
	}
	film, err := gif.DecodeAll(bytes.NewReader(figureBytes(t, dir, files[2])))
	if err != nil {
		t.Fatal(err)
	}
	if n := len(film.Image); n < 20 || bytes.Equal(film.Image[0].Pix, film.Image[n-1].Pix) {
		t.Errorf("the crowd does not move in %d frames", n)
	}

	for line, want := range map[string]string{
		"plot left":                              "--out",
		"plot left --out g --format jpg":         "jpg",
		"plot left --out g --figure densty":      "did you mean density",
		"plot left --out g --figure paths-time":  "paths-time",
		"plot left --out g --time 2":             "horizon",
		"plot left --out g --dpi 100000":         "--dpi",
		"plot left right --out g --title one":    "--title",
		"plot left --out g --against grid.steps": "sweep",
		"plot left nowhere --out g":              "nowhere",
	} {
		if result := testbed.Run(t, dir, strings.Fields(line)...); result.Code != 2 || !strings.Contains(result.Stderr, want) {
			t.Errorf("mfgtop %s: exit %d, %s", line, result.Code, result.Stderr)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "g")); err == nil {
		t.Error("a refused plot made its directory")
	}
}

func TestPlotDrawsASweep(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	plotted(t, dir, "sweep paper-1d-c --vary kernel.mu=0.1,0.2 --vary grid.steps=2,3 --out study")
	plotted(t, dir, "plot study --out map --format svg --dpi 50")
	plotted(t, dir, "plot study --out lines --format svg --against kernel.mu")
	heatmap, lines := figureBytes(t, dir, "map/objective.svg"), figureBytes(t, dir, "lines/objective.svg")
	if !bytes.Contains(heatmap, []byte("<image")) || !bytes.Contains(heatmap, []byte(">grid.steps<")) {
		t.Error("two keys should make a heatmap")
	}
	if bytes.Contains(lines, []byte("<image")) || !bytes.Contains(lines, []byte("grid.steps = 3")) {
		t.Error("one key should make a line for each value of the other")
	}
}
