// Package view draws the dashboard's views. It knows nothing of keys or of time
// passing: a Scene goes in, and text comes out.
package view

import "slices"

// A View is one way to look at a solve. Its fields are its options. It must be
// comparable, since a scene is drawn again only if it has changed.
type View interface {
	Info() Info
	// Draw returns the view at the canvas's size.
	Draw(c Canvas) string
}

// Tabs lists the views in the order of their tabs, with their first options.
var Tabs = [...]View{
	Overview{},
	Density{},
	Paths{},
	Problem{},
	Value{},
	Compare{},
}

// Info is what the dashboard needs to know of a view.
type Info struct {
	Name string
	// Figures names the figures of the plot command that show the same on paper.
	Figures []string
	// Table names the table of the export command that holds its data. If it is
	// empty, the command's default is written.
	Table string
	// Probed says that its maps show the probe.
	Probed bool
	// Bare says that it is drawn without the shared legends, and even if the
	// subject has no snapshot.
	Bare bool
}

// Tab is the index in Tabs of the view of a type.
func Tab[V View]() int {
	return slices.IndexFunc(Tabs[:], func(v View) bool {
		_, ok := v.(V)
		return ok
	})
}

// The room from which more fits.
const (
	narrowestPane   = 20  // columns for a pane beside a map
	narrowestColumn = 24  // columns for a solve in Compare
	widePanesWidth  = 100 // columns for one more map in a row of them
	profileHeight   = 8   // rows for a profile under a map
	twoMapsHeight   = 24  // rows for both density and paths in Compare
)
