package chart

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

func asciiDrawer() *Drawer {
	return New(theme.New(theme.Look{Glyphs: theme.ASCII, Colors: theme.NoColor}))
}

func TestNumber(t *testing.T) {
	for want, v := range map[string]float64{
		"0": 0, "1.03": 1.025965, "-0.00123": -0.0012345, "1e-6": 1e-6, "2.5e-7": 2.5e-7, "123000": 123456,
		"1.23e6": 1234567, "-": math.NaN(), "inf": math.Inf(1), "-inf": math.Inf(-1),
	} {
		if got := Number(v, 3); got != want {
			t.Errorf("Number(%v) = %q, want %q", v, got, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for axis, want := range map[Axis]string{
		{0, 1, Linear}:               "0 0.5 1",
		{1.02596, 1.02599, Linear}:   "1.02596 1.02597 1.02598 1.02599",
		{-9, 0, Decades}:             "1e-9 1e-6 1e-3 1",
		{-1e6, 3e6, Counts}:          "0 1M 2M 3M",
		{0, 2, Counts}:               "0 1 2",
		{1000100, 1000350, Counts}:   "1.0001M 1.0002M 1.0003M",
		{math.NaN(), 1e300, Decades}: "1 1e1",
	} {
		var labels []string
		for _, tick := range axis.wellScaled().ticks(4) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%v: got %q, want %q", axis, got, want)
		}
	}
}

func TestOneSpikeInALongHistoryShows(t *testing.T) {
	line := make([]picture.Point, 100_000)
	for i := range line {
		line[i].X = float64(i)
	}
	line[51_234].Y = 1
	plot := Plot{X: Axis{Max: 1e5}, Y: Axis{Max: 1}, Series: []Series{{Lines: [][]picture.Point{line}, Marker: '*'}}, Bare: true, Gutter: 3}
	top, _, _ := strings.Cut(asciiDrawer().Plot(plot, 24, 5), "\n")
	if want := "  1|          *         "; top != want {
		t.Errorf("the top row is %q, want %q", top, want)
	}
}

func TestMapHasXAcrossAndYUp(t *testing.T) {
	heat := raster.Image{NX: 2, NY: 2, Values: []float64{0, 0.55, 0.15, 1}}
	got := strings.Split(asciiDrawer().Map(Map{X: Axis{Max: 1}, Y: Axis{Max: 1}, Heat: heat, Scale: Scale{Max: 1}}, image.Pt(4, 2)), "\n")
	if want := []string{"  1|++@@", "  0|  ..", "   +0--1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEvenHeatNamesItsColourOnceARow(t *testing.T) {
	heat := raster.Image{NX: 1, NY: 1, Values: []float64{1}}
	drawn := New(theme.New(theme.Look{})).Map(Map{Heat: heat, Scale: Scale{Max: 1}}, image.Pt(40, 20))
	if n := strings.Count(drawn, "48;2;"); n != 20 {
		t.Errorf("20 rows of one colour name a background %d times", n)
	}
}

func TestAnyNumbersAtAnySize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	numbers := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 1, -1, 0.5, 1 + 1e-15, 1 + 1e-9, 1e308, -1e308, 5e-324, 1e-299, 1e18}
	number := func() float64 { return numbers[random.IntN(len(numbers))] }
	axis := func() Axis { return Axis{number(), number(), Kind(random.IntN(3))} }
	for i := range 600 {
		d := New(theme.New(theme.Look{Glyphs: theme.Glyphs(i % 3), Colors: theme.Colors(i % 4)}))
		width, height := random.IntN(30)-1, random.IntN(10)-1
		series := []Series{{Lines: [][]picture.Point{{{X: number(), Y: number()}, {X: number(), Y: number()}, {X: number(), Y: number()}}}}}
		im := raster.Image{NX: 2, NY: 1, Values: []float64{number(), number()}}
		guides := []Guide{{number(), "here"}}
		for _, drawn := range []string{
			d.Plot(Plot{X: axis(), Y: axis(), Series: series, Rules: guides, Marks: guides, Bare: i%2 == 0}, width, height),
			d.Map(Map{
				X: axis(), Y: axis(), Heat: im, Terrain: im, Series: series, Bar: true, Cursor: new(number()),
				Scale: Scale{number(), number(), i%2 == 0}, TerrainScale: Scale{Min: number(), Max: number()},
			}, MapRoom(width, height, true)),
		} {
			if w, h := lipgloss.Size(drawn); drawn != "" && (w != width || h != height) {
				t.Fatalf("case %d is %d×%d, want %d×%d:\n%s", i, w, h, width, height, ansi.Strip(drawn))
			}
		}
	}
}

func TestATallMapKeepsItsColourBar(t *testing.T) {
	size := Fit(image.Pt(13, 7), 0.25)
	drawn := asciiDrawer().Map(Map{Scale: Scale{Max: 0.125}, Bar: true, BarRoom: 17}, size)
	if size != image.Pt(4, 7) || !strings.Contains(drawn, "@ 0.12") {
		t.Errorf("at the size %v:\n%s", size, drawn)
	}
}
