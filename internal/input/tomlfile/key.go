package tomlfile

import (
	"regexp"
	"strings"
)

var (
	plainPart  = regexp.MustCompile(`^[\pL\pN_-]+$`)
	barePart   = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
	quotedPart = regexp.MustCompile(`^("(\\.|[^"\\])*"|'[^']*')(\.|$)`)
)

// KeyPart spells a name as a part of a dotted key, in quotes unless it is a word.
// It holds no =, so that key=value can be cut at the first.
func KeyPart(name string) string {
	if plainPart.MatchString(name) {
		return name
	}
	return strings.ReplaceAll(Quote(name), "=", `\u003D`)
}

// SplitKey splits a key at the dots outside quotes, and takes the quotes off.
func SplitKey(key string) (parts []string) {
	for more := true; more; {
		quoted := quotedPart.FindStringSubmatch(key)
		var part string
		if quoted == nil {
			part, key, more = strings.Cut(key, ".")
		} else {
			part, key, more = quoted[1], key[len(quoted[0]):], quoted[3] != ""
			if v, ok := ParseValue(part); ok {
				part = v.Text
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// JoinKey writes the parts of a key as a file must have them.
func JoinKey(parts []string) string {
	written := make([]string, len(parts))
	for i, part := range parts {
		written[i] = part
		if !barePart.MatchString(part) {
			written[i] = Quote(part)
		}
	}
	return strings.Join(written, ".")
}
