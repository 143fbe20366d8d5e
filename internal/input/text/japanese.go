package text

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/japanese"
)

// fromCP932 decodes Windows' Shift JIS, if the bytes are valid in it and unlikely
// in Windows-1252. An accent or a curly quote before a letter is valid in both.
func fromCP932(data []byte) ([]byte, bool) {
	if mostlyUTF8(data) || !looksJapanese(data) {
		return nil, false
	}
	decoded, err := japanese.ShiftJIS.NewDecoder().Bytes(data)
	return decoded, err == nil && !bytes.ContainsRune(decoded, utf8.RuneError)
}

// mostlyUTF8 weighs valid characters of three bytes or more, which seldom arise by chance, against invalid bytes.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 2 {
			balance += size
		} else if r == utf8.RuneError {
			balance -= 2
		}
		data = data[size:]
	}
	return balance > 0
}

// looksJapanese seeks a first byte that Western text does not use, as those of
// kana, or a common kanji that follows another or ends in a backslash.
func looksJapanese(data []byte) bool {
	const notWestern = "\x81\x82\x83\x88\x8d\x8f\x90\x98\x9d"
	afterPair := false
	for i := 0; i+1 < len(data); i++ {
		common := data[i] > 0x80 && data[i] < 0xa0
		if common && (afterPair || data[i+1] == '\\' || bytes.IndexByte([]byte(notWestern), data[i]) >= 0) {
			return true
		}
		afterPair = common || data[i] >= 0xe0
		if afterPair {
			i++
		}
	}
	return false
}
