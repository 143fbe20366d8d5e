package points

import (
	"bytes"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/npy"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

var npyNumber = regexp.MustCompile(`^(?:[<>](?:f[248]|[iu][1248])|\|[iu]1)$`)

const saveArray = "save an array of floats with numpy.save"

// refuseContainer explains the binary formats that users mistake for a .npy file.
func refuseContainer(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return errorf(0, "this is not a text file but a zip archive, such as .npz or .xlsx; save it as CSV, or %s", saveArray)
	case len(data) > 1 && data[0] == 0x80 && data[1] >= 2 && data[1] <= 5:
		return errorf(0, "this is a pickled Python object, which is never read; %s", saveArray)
	}
	return nil
}

// isArray also holds for a file that ends within the magic.
func isArray(data []byte) bool {
	return len(data) > 1 && strings.HasPrefix(npy.Magic, string(data[:min(len(data), len(npy.Magic))]))
}

// arrayHeader describes a matrix. A vector is one column.
type arrayHeader struct {
	kind          string // as in "<f8"
	fortran       bool
	rows, columns int
}

func readArrayHeader(r io.Reader) (arrayHeader, error) {
	h, err := npy.ReadHeader(r)
	switch {
	case err != nil:
		return arrayHeader{}, errorf(0, "%v", err)
	case h.Type == "":
		return arrayHeader{}, errorf(0, "the array has named fields; %s", saveArray)
	case strings.Contains(h.Type, "O"):
		return arrayHeader{}, errorf(0, "the array holds pickled Python objects, which are never read; %s", saveArray)
	case !npyNumber.MatchString(h.Type):
		return arrayHeader{}, errorf(0, "the array's type is %s, not integers or floats of up to 64 bits; %s", excerpt(h.Type), saveArray)
	case len(h.Shape) != 1 && len(h.Shape) != 2:
		return arrayHeader{}, errorf(0, "the array has %d axes, but needs a row for each point and a column for each coordinate", len(h.Shape))
	}
	shape := append(h.Shape, 1)
	return arrayHeader{kind: h.Type, fortran: h.Fortran, rows: shape[0], columns: shape[1]}, nil
}

// parseArray reads a .npy file as a table without a header.
func parseArray(data []byte) (*Table, error) {
	unread := bytes.NewBuffer(data)
	h, err := readArrayHeader(unread)
	if err != nil {
		return nil, err
	}
	body := unread.Bytes()
	count, size := h.rows*h.columns, int(h.kind[2]-'0')
	switch {
	case count == 0:
		return nil, errorf(0, "the array holds no points")
	case len(body)/size < count:
		return nil, errorf(0, "the .npy file is cut off: it holds %d of its %d numbers", len(body)/size, count)
	case len(body) > count*size:
		return nil, errorf(0, "%d bytes follow the array; save one array in a file", len(body)-count*size)
	}
	t := &Table{width: h.columns, values: make([]float64, count), lines: make([]int32, h.rows), array: true}
	for i := range t.values {
		row, column, at := i/h.columns, i%h.columns, i
		if h.fortran {
			at = column*h.rows + row
		}
		t.values[i] = decodeNumber(h.kind, body[at*size:][:size])
		if !scalar.Finite(t.values[i]) {
			return nil, errorf(0, "the array's element [%d, %d] is %v, not a finite number", row, column, t.values[i])
		}
	}
	return t, nil
}

func decodeNumber(kind string, data []byte) float64 {
	var bits uint64
	for i, b := range data {
		if kind[0] == '>' {
			i = len(data) - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	switch spare := 64 - 8*len(data); {
	case kind[1] == 'u':
		return float64(bits)
	case kind[1] == 'i':
		return float64(int64(bits<<spare) >> spare)
	case len(data) == 8:
		return math.Float64frombits(bits)
	case len(data) == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return fromBinary16(uint32(bits))
}

// fromBinary16 decodes IEEE 754 half precision, by moving its fields into single precision.
func fromBinary16(bits uint32) float64 {
	const signBit, exponentBits = 0x8000, 0x7c00
	single := (bits&signBit)<<16 | (bits&^signBit)<<13
	if bits&exponentBits == exponentBits { // infinite or NaN
		single |= 0x7f800000
	}
	return float64(math.Float32frombits(single)) * 0x1p112 // the exponents' biases are 15 and 127
}
