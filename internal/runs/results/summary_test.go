package results

import (
	"slices"
	"testing"
)

func TestPercentIsOfTheMeanCostOrOfAShareOfTheKineticCost(t *testing.T) {
	for _, c := range []struct {
		off, meanCost, kinetic float64
		want                   string
	}{
		{0.04, -5, 1, "0.8%"},
		{0.01, 0.001, 4, "5%"},
		{11, 5, 0, "220%"},
		{1e-12, 1, 0, "0.0001%"},
		{0, 0, 0, ""},
	} {
		if got := Percent(c.off, c.meanCost, c.kinetic); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestTheColumnsOfErrorsFollowThoseOfPopulations(t *testing.T) {
	columns := SummaryColumns([]string{"a"})
	if want := []string{"exited.a", "errors.mean_cost", "errors.exited", "notes"}; !slices.Equal(columns[len(columns)-len(want):], want) {
		t.Errorf("the columns are %q", columns)
	}
}
