package sweep

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

func TestParseAxis(t *testing.T) {
	for list, want := range map[string]string{
		"0.2, 0.8":            "0.2|0.8",
		"lin:0.1:0.5:5":       "0.1|0.2|0.3|0.4|0.5",
		"lin:-0.1:0.2:4":      "-0.1|0|0.1|0.2",
		"lin:1:0:3":           "1|0.5|0",
		"log:10:80:4":         "10|20|40|80",
		"log:1e-8:1e-6:3":     "1e-08|1e-07|1e-06",
		"log:1e5:1e7:3":       "100000|1000000|10000000",
		"1..3,10,-1..-2":      "1|2|3|10|-1|-2",
		"max(0, x),log(2+x)":  "max(0, x)|log(2+x)",
		"[1, 2],[3, 4]":       "[1, 2]|[3, 4]",
		"../a.csv,b=c.csv,..": "../a.csv|b=c.csv|..",
	} {
		axis, err := ParseAxis("k=" + list)
		if got := strings.Join(axis.Values, "|"); err != nil || axis.Key != "k" || got != want {
			t.Errorf("%s: got %s, %v; want %s", list, got, err, want)
		}
	}
}

func TestParseAxisRefuses(t *testing.T) {
	for spec, cause := range map[string]string{
		"sigma":                 "KEY=A,B",
		"=1":                    "KEY=A,B",
		"k=":                    "empty",
		"k=1,,2":                "empty",
		"k=0:0.1:1":             "lin:FROM:TO:COUNT",
		"k=0.1..0.5":            "lin:FROM:TO:COUNT",
		"k=lin:0:1":             "lin:FROM:TO:COUNT",
		"k=lin:0:1:0.1":         "COUNT",
		"k=lin:0:inf:3":         "finite",
		"k=log:0:1:3":           "above 0",
		"k=lin:0:1:90000000000": "at most",
		"k=1..90000000000":      "at most",
		"k=1..90000,1..90000":   "at most",
	} {
		_, err := ParseAxis(spec)
		if _, ok := errors.AsType[*disk.Refusal](err); !ok || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want a refusal with %q", spec, err, cause)
		}
	}
}

func TestLastAxisChangesFastest(t *testing.T) {
	a := axes{{"p", []string{"a", "b"}}, {"q", []string{"1", "2", "3"}}}
	var got []string
	for i := range a.size() {
		got = append(got, strings.Join(a.values(i), ""))
	}
	if want := []string{"a1", "a2", "a3", "b1", "b2", "b3"}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
