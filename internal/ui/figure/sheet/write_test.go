package sheet

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/gif"
	"image/png"
	"io"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

const awkward = "<a> & \"σ\" (\\) \x1b[2J\x02\uffff 漢😀"

// corners has two panels of 2×2 cells on one colour scale from 0 to 2.
func corners() Page {
	panel := func(title string, values ...float64) Panel {
		return Panel{Title: Plain(title), Heat: Heat{
			Image: raster.Image{NX: 2, NY: 2, Values: values}, Max: picture.Point{X: 1, Y: 1}, Cells: true,
		}}
	}
	return Page{Rows: []Row{{
		X: Axis{Label: Math("x1"), Max: 1}, Y: Axis{Label: "upwards", Max: 1}, Colour: Axis{Label: "heat"},
		Panels: []Panel{panel(awkward, 0, 1, math.NaN(), 0), panel(strings.Repeat("long", 1000), 0, 0, 2, 0)},
	}}}
}

func TestPanelsShareTheirColourScale(t *testing.T) {
	var file bytes.Buffer
	if err := corners().WritePNG(&file, 72); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	l := corners().layout()
	for _, c := range []struct {
		column int
		x, y   float64
		want   color.NRGBA
	}{
		{0, 0.25, 0.25, rgb(0x440154)},
		{0, 0.25, 0.75, Level.at(0.5)},
		{0, 0.75, 0.25, paper},
		{1, 0.75, 0.25, rgb(0xfde725)},
	} {
		x, y := l.panelLeft(c.column)+side*c.x, border+below+side*c.y
		if got := color.NRGBAModel.Convert(img.At(int(x), img.Bounds().Dy()-int(y))); got != c.want {
			t.Errorf("panel %d at (%v, %v): %v, want %v", c.column, c.x, c.y, got, c.want)
		}
	}
}

func TestTextStaysTextInSVG(t *testing.T) {
	var file bytes.Buffer
	if err := corners().WriteSVG(&file, 72); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(file.String(), "image/jpg") || strings.Count(file.String(), "data:image/png;") != 3 {
		t.Error("want three images, declared as PNG")
	}
	var all strings.Builder
	for decoder := xml.NewDecoder(&file); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			all.Write(data)
		}
	}
	for _, want := range []string{`<a> & "σ"`, "漢😀", "upwards", "heat", "…"} {
		if !strings.Contains(all.String(), want) {
			t.Errorf("the text lacks %s", want)
		}
	}
}

func TestPDFHoldsItsText(t *testing.T) {
	var file bytes.Buffer
	if err := corners().WritePDF(&file, 72); err != nil {
		t.Fatal(err)
	}
	if !bytes.HasPrefix(file.Bytes(), []byte("%PDF-")) || !bytes.Contains(file.Bytes(), []byte("/FontFile2")) {
		t.Fatal("want a PDF with embedded fonts")
	}
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("reading the text back needs pdftotext")
	}
	reader := exec.Command("pdftotext", "-enc", "UTF-8", "-", "-")
	reader.Stdin = &file
	out, err := reader.CombinedOutput()
	if err != nil || !strings.Contains(string(out), `<a> & "σ" (\)`) || !strings.Contains(string(out), "upwards") {
		t.Errorf("%v: %s", err, out)
	}
}

func TestGIFHasAFrameForEachPage(t *testing.T) {
	var file bytes.Buffer
	if err := WriteGIF(t.Context(), &file, slices.Values([]Page{corners(), corners(), corners()}), 50); err != nil {
		t.Fatal(err)
	}
	film, err := gif.DecodeAll(&file)
	if err != nil {
		t.Fatal(err)
	}
	if len(film.Image) != 3 || film.LoopCount != 0 {
		t.Errorf("%d frames, loop count %d", len(film.Image), film.LoopCount)
	}
}
