package points_test

import (
	"reflect"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/points"
)

func TestARowOfTotalsIsSkipped(t *testing.T) {
	for content, want := range map[string]int{
		"name,x1,mass\na,0.25,1\nb,0.5,3\nTotal,0.75,4\n":  2,
		"name,x1,mass\na,0.25,1\nb,0.5,3\nИтого,0.75,4\n":  2,
		"0.25,1.5\n0.5,3\n0.75,4.5\n":                      2,
		"x,mass\n0.1,0.333\n0.2,0.333\n0.4,0.333\n0.7,1\n": 3,
		"name,x\na,0.25\nb,0.5\nSum,0.75\n":                2,
		"0.25\n0.5\n0.75\n":                                3,
		"name,x\na,0.25\nb,0.5\nc,0.75\n":                  3,
		"x,mass\n0.25,1\n0.5,1\n0.75,1\n":                  3,
		"x,mass\n0.25,1\n0.5,3\n0.7,4\n":                   3,
		"x,mass\n0.25,1\n0.25,1\n":                         2,
		"x,mass\n0.25,1\n0.5,3\n0.75,4\n# no totals\n":     3,
	} {
		if set, err := read(content, 1); err != nil || len(set.Coordinates) != want || set.Mass != nil && len(set.Mass) != want {
			t.Errorf("%q: got %v, %v; want %d points", content, set, err, want)
		}
	}
}

func TestAPointThatLooksLikeTotalsIsWrittenAsAPoint(t *testing.T) {
	want := points.Set{Dim: 2, Coordinates: []float64{1, 2, 3, 4, 4, 6}, Mass: []float64{1, 2, 3}}
	if got, err := read(string(points.Format(want)), 2); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read back as %v, %v", got, err)
	}
}
