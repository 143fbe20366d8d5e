package stored

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// leaves lists what gob sees of a type: the path to each number, string and
// boolean, and its kind. The names of types and pointers do not reach the file.
func leaves(path string, t reflect.Type) (lines []string) {
	switch t.Kind() {
	case reflect.Pointer:
		return leaves(path, t.Elem())
	case reflect.Slice:
		return leaves(path+"[]", t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			lines = append(lines, leaves(path+"."+field.Name, field.Type)...)
		}
		return lines
	case reflect.Array:
		return []string{path + " " + t.String()}
	}
	return []string{path + " " + t.Kind().String()}
}

// The record lists the fields of commit 6d3a258, and never changes. That each field
// is still read and written is tested on stored runs, in package compat.
func TestEveryFieldOfFormat2Remains(t *testing.T) {
	fields := slices.Concat(leaves("Checkpoint", reflect.TypeFor[Checkpoint]()), leaves("Snapshot", reflect.TypeFor[Snapshot]()))
	record, err := os.ReadFile("testdata/format2.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.SplitSeq(strings.TrimSpace(string(record)), "\n") {
		if !slices.Contains(fields, line) {
			t.Errorf("format 2 has lost %s", line)
		}
	}
}
