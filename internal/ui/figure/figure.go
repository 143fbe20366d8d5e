// Package figure decides what mfgtop plot draws of runs and of sweeps.
// Package sheet, below it, does the drawing.
package figure

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
)

// Figure is a page that is computed only when asked for.
type Figure struct {
	// Name is the file's name, without its extension.
	Name string
	Page func() sheet.Page
}

// The usual resolutions, in dots per inch.
const StillDPI, FilmDPI = 300, 150

// PageWriters write a page at a resolution, by the ending of its file.
var PageWriters = map[string]func(sheet.Page, io.Writer, int) error{
	"png": sheet.Page.WritePNG, "svg": sheet.Page.WriteSVG, "pdf": sheet.Page.WritePDF,
}

// columns is the most panels side by side in a figure of one row.
const columns = 4

// Names lists every figure of runs, then every figure of a sweep.
func Names() []string {
	var names []string
	for _, k := range kinds {
		names = append(names, k.name)
	}
	for _, m := range measures {
		names = append(names, m.name)
	}
	return names
}

// Select keeps the figures with the given names, or all if there are none.
func Select(figures []Figure, names []string) ([]Figure, error) {
	if len(names) == 0 {
		return figures, nil
	}
	var available []string
	for _, f := range figures {
		available = append(available, f.Name)
	}
	for _, name := range names {
		if slices.Contains(available, name) {
			continue
		}
		if slices.Contains(Names(), name) {
			return nil, fmt.Errorf("there is no %q figure of this; there are %s", name, strings.Join(available, ", "))
		}
		return nil, unknown("figure", name, available)
	}
	return slices.DeleteFunc(slices.Clone(figures), func(f Figure) bool { return !slices.Contains(names, f.Name) }), nil
}

func unknown(what, word string, choices []string) error {
	hint := text.Hint(word, choices, "the choices are "+strings.Join(choices, ", "))
	return fmt.Errorf("unknown %s %q; %s", what, text.Clip(word, 40), text.Clean(hint))
}
