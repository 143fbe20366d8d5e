package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadFile returns a file's bytes, or refuses one of more than limit bytes. Its
// errors leave the path to the caller.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close()
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if err := CheckSize(info.Size(), limit); err != nil {
			return nil, err
		}
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	if _, err := data.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
		return nil, withoutPath(err)
	}
	if int64(data.Len()) > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %s", Bytes(limit))
	}
	return data.Bytes(), nil
}

// CheckSize refuses a size above the limit.
func CheckSize(size, limit int64) error {
	if size > limit {
		return fmt.Errorf("the file's size is %s, above the limit of %s", Bytes(size), Bytes(limit))
	}
	return nil
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// Decode returns the text as UTF-8 with "\n" for every line end and without
// a byte-order mark. Bytes that are not UTF-8 are read as cp932 if they look
// Japanese, and else as Windows-1252, which includes Latin-1. The result may share memory with data.
func Decode(data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("the text cannot be decoded: %w", err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("this is not a text file")
	}
	if !utf8.Valid(data) {
		data = fromCodePage(data)
	}
	// Old Windows tools end a file with ctrl+z.
	data = bytes.TrimSuffix(bytes.TrimLeft(data, "\ufeff"), []byte("\x1a"))
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(end), []byte("\n"))
		}
	}
	return data, nil
}

var fence = regexp.MustCompile("(?m)^[ \t]*(```+|~~~+)[ \t]*\\w*[ \t]*$")

// Unfence empties the lines that open or close a Markdown code block, in decoded text.
// All other lines keep their numbers.
func Unfence(data []byte) []byte {
	if !bytes.Contains(data, []byte("```")) && !bytes.Contains(data, []byte("~~~")) {
		return data // a regular expression is slow on a large table
	}
	return fence.ReplaceAll(data, nil)
}

// wideEncoding recognises UTF-16 and UTF-32 by the byte-order mark or, without
// one, by the zero half of a first character that is ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromCodePage keeps what is UTF-8 already, as in a file that two editors have
// touched.
func fromCodePage(data []byte) []byte {
	if decoded, ok := fromCP932(data); ok {
		return decoded
	}
	decoded := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		decoded = utf8.AppendRune(decoded, r)
		data = data[size:]
	}
	return decoded
}
