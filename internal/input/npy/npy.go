// Package npy reads the header of a NumPy array. The format is that of
// numpy.lib.format: the magic, a version, the length of a header, which is a
// Python dictionary, and then the numbers.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Magic begins every .npy file.
const Magic = "\x93NUMPY"

// Header describes an array.
type Header struct {
	// Type is as in "<f8". It is empty if the array has named fields.
	Type    string
	Fortran bool
	Shape   []int
}

var (
	typeEntry  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)

	errCutOff  = errors.New("the .npy file is cut off within its header")
	errDamaged = errors.New("the header of the .npy file is damaged")
)

// ReadHeader reads up to the array's first number.
func ReadHeader(r io.Reader) (Header, error) {
	dictionary, err := readDictionary(r)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return Header{}, errCutOff
	} else if err != nil {
		return Header{}, err
	}
	kind := typeEntry.FindStringSubmatch(dictionary)
	order := orderEntry.FindStringSubmatch(dictionary)
	shape := shapeEntry.FindStringSubmatch(dictionary)
	if kind == nil || order == nil || shape == nil {
		return Header{}, errDamaged
	}
	h := Header{Type: kind[1], Fortran: order[1] == "True"}
	for size := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", "").Replace(shape[1])) {
		n, err := strconv.ParseInt(size, 10, 32)
		if err != nil {
			return Header{}, fmt.Errorf("the array's size %q is too large", text.Clip(size, 30))
		}
		h.Shape = append(h.Shape, int(n))
	}
	return h, nil
}

func readDictionary(r io.Reader) (string, error) {
	var preamble [len(Magic) + 2]byte
	if _, err := io.ReadFull(r, preamble[:]); err != nil {
		return "", err
	}
	if string(preamble[:len(Magic)]) != Magic {
		return "", errDamaged
	}
	var length [4]byte
	width := len(length)
	switch version := preamble[len(Magic)]; version {
	case 1:
		width = 2
	case 2, 3:
	default:
		return "", fmt.Errorf("the .npy file has version %d, and only 1 to 3 are known", version)
	}
	if _, err := io.ReadFull(r, length[:width]); err != nil {
		return "", err
	}
	var dictionary strings.Builder
	_, err := io.CopyN(&dictionary, r, int64(binary.LittleEndian.Uint32(length[:])))
	return dictionary.String(), err
}
