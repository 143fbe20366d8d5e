package results

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/mfgtop/mfgtop/internal/input/npy"
)

// npzWriter streams arrays into a NumPy archive, and keeps the first error.
type npzWriter struct {
	archive *zip.Writer
	// prefix goes before the name of each array.
	prefix string
	member io.Writer
	buffer []byte
	err    error
}

// chunk is how many numbers are converted at a time.
const chunk = 1 << 15

// begin starts an array in C order, whose numbers must follow.
func (w *npzWriter) begin(name, kind string, shape ...int) {
	if w.err != nil {
		return
	}
	// A fixed date makes equal results equal files.
	w.member, w.err = w.archive.CreateHeader(&zip.FileHeader{
		Name: w.prefix + name + ".npy", Method: zip.Store, Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC),
	})
	var sizes string
	for _, n := range shape {
		sizes += fmt.Sprintf("%d, ", n)
	}
	const preamble = npy.Magic + "\x01\x00"
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, sizes)
	text += strings.Repeat(" ", 63-(len(preamble)+2+len(text))%64) + "\n"
	w.write(append(binary.LittleEndian.AppendUint16([]byte(preamble), uint16(len(text))), text...))
}

func (w *npzWriter) write(data []byte) {
	if w.err == nil {
		_, w.err = w.member.Write(data)
	}
}

func (w *npzWriter) floats(values []float64) {
	for part := range slices.Chunk(values, chunk) {
		w.buffer, _ = binary.Append(w.buffer[:0], binary.LittleEndian, part) // fails only for other types
		w.write(w.buffer)
	}
}

// array writes a whole array of floats. Without a shape it is a vector.
func (w *npzWriter) array(name string, values []float64, shape ...int) {
	if shape == nil {
		shape = []int{len(values)}
	}
	w.begin(name, "<f8", shape...)
	w.floats(values)
}

func (w *npzWriter) indices(name string, values []int) {
	w.begin(name, "<i8", len(values))
	for part := range slices.Chunk(values, chunk) {
		w.buffer = w.buffer[:0]
		for _, n := range part {
			w.buffer = binary.LittleEndian.AppendUint64(w.buffer, uint64(n))
		}
		w.write(w.buffer)
	}
}

// texts writes strings as NumPy holds them: in UTF-32, padded with zeros to the longest.
func (w *npzWriter) texts(name string, texts []string) {
	width := 1
	for _, text := range texts {
		width = max(width, utf8.RuneCountInString(text))
	}
	w.begin(name, fmt.Sprint("<U", width), len(texts))
	for _, text := range texts {
		padded := make([]rune, width)
		copy(padded, []rune(text))
		w.buffer, _ = binary.Append(w.buffer[:0], binary.LittleEndian, padded) // fails only for other types
		w.write(w.buffer)
	}
}

// mask writes booleans, which are true where the values are not 0.
func (w *npzWriter) mask(name string, values []float64, shape ...int) {
	w.begin(name, "|b1", shape...)
	truths := make([]byte, len(values))
	for i, value := range values {
		if value != 0 {
			truths[i] = 1
		}
	}
	w.write(truths)
}

func (w *npzWriter) close() error {
	if w.err != nil {
		return w.err
	}
	return w.archive.Close()
}

// npzReader reads arrays from a NumPy archive, and keeps the first error.
type npzReader struct {
	archive *zip.Reader
	// prefix goes before the name of each array.
	prefix string
	err    error
}

// anyLength stands in a shape for a length that the archive decides.
const anyLength = -1

// names lists the arrays that have the prefix, without it.
func (r *npzReader) names() (names []string) {
	for _, file := range r.archive.File {
		if name, ok := strings.CutPrefix(file.Name, r.prefix); ok {
			names = append(names, strings.TrimSuffix(name, ".npy"))
		}
	}
	return names
}

func (r *npzReader) floats(name string, shape ...int) (values []float64) {
	if r.err == nil {
		values, r.err = readArray(r.archive, r.prefix+name, "<f8", math.Float64frombits, shape...)
	}
	return values
}

func (r *npzReader) indices(name string, count int) (values []int) {
	if r.err == nil {
		values, r.err = readArray(r.archive, r.prefix+name, "<i8", func(bits uint64) int { return int(bits) }, count)
	}
	return values
}

// readArray reads a member of eight-byte numbers, which must have the given
// kind and shape, and verifies its checksum.
func readArray[T any](archive *zip.Reader, name, kind string, decode func(uint64) T, shape ...int) ([]T, error) {
	member, err := archive.Open(name + ".npy")
	if err != nil {
		return nil, err
	}
	defer member.Close()
	d, err := npy.ReadHeader(member)
	if err != nil {
		return nil, err
	}
	info, err := member.Stat()
	if err != nil {
		return nil, err
	}
	fits := func(found, want int) bool {
		return found == want || want == anyLength && int64(found) < info.Size()
	}
	if d.Type != kind || d.Fortran || !slices.EqualFunc(d.Shape, shape, fits) {
		return nil, fmt.Errorf("%s is %s of shape %v, not %s of shape %v", name, d.Type, d.Shape, kind, shape)
	}
	count := 1
	for _, n := range d.Shape {
		count *= n
	}
	values, buffer := make([]T, count), make([]byte, 8*min(count, chunk))
	for part := range slices.Chunk(values, chunk) {
		if _, err := io.ReadFull(member, buffer[:8*len(part)]); err != nil {
			return nil, err
		}
		for i := range part {
			part[i] = decode(binary.LittleEndian.Uint64(buffer[8*i:]))
		}
	}
	_, err = io.Copy(io.Discard, member)
	return values, err
}
