package npy

import (
	"io"
	"reflect"
	"strings"
	"testing"
)

func TestReadHeader(t *testing.T) {
	const dictionary = "{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3L, 4), }\n"
	length := string(rune(len(dictionary)))
	for _, preamble := range []string{"\x01\x00" + length + "\x00", "\x02\x00" + length + "\x00\x00\x00"} {
		header := Magic + preamble + dictionary
		r := strings.NewReader(header + "numbers")
		got, err := ReadHeader(r)
		rest, _ := io.ReadAll(r)
		if err != nil || !reflect.DeepEqual(got, Header{"<f8", true, []int{2, 3, 4}}) || string(rest) != "numbers" {
			t.Errorf("%q: got %v, %v, before %q", preamble, got, err, rest)
		}
		for n := range len(header) {
			if _, err := ReadHeader(strings.NewReader(header[:n])); err != errCutOff {
				t.Errorf("%q cut after %d bytes: %v", preamble, n, err)
			}
		}
		if _, err := ReadHeader(strings.NewReader("?" + header[1:])); err != errDamaged {
			t.Errorf("without the magic: %v", err)
		}
	}
}
