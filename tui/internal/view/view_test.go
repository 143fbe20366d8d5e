package view

import (
	"reflect"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/export"
	"github.com/mfgtop/mfgtop/internal/ui/figure"
)

func TestEveryTabIsWhatTheDashboardNeeds(t *testing.T) {
	named := map[string]bool{}
	for _, v := range Tabs {
		info := v.Info()
		if info.Name == "" || named[info.Name] {
			t.Errorf("%T needs a name of its own, and has %q", v, info.Name)
		}
		named[info.Name] = true
		if kind := reflect.TypeOf(v); !kind.Comparable() || kind.Kind() == reflect.Pointer {
			t.Errorf("%T must be a comparable value, or a change of its options is not noticed", v)
		}
		if len(info.Figures) == 0 {
			t.Errorf("%s has no figure", info.Name)
		}
		for _, name := range info.Figures {
			if !slices.Contains(figure.Names(), name) {
				t.Errorf("%s names the figure %q, which plot does not draw", info.Name, name)
			}
		}
		if info.Table != "" && !slices.Contains(export.Names, info.Table) {
			t.Errorf("%s names the table %q, which export does not write", info.Name, info.Table)
		}
	}
}
