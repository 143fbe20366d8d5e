// Package tomlfile flattens a TOML document into dotted keys with their lines,
// so that a later complaint about a value can say where it stands.
package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// maxNesting is the depth of a matrix inside an inline table, with room to spare.
const maxNesting = 8

// Kind is the type of a Value.
type Kind uint8

// The kinds of value. Other is a date, a time or a table inside a list.
const (
	String Kind = iota
	Number
	Bool
	List
	Table
	Other
)

// Value is a TOML value. Numbers keep their spelling.
type Value struct {
	Kind  Kind
	Text  string
	Items []Value
}

// Entry is a key with its value. A table is an Entry of kind Table, followed
// by its members.
type Entry struct {
	Key   string
	Line  int
	Value Value
}

// Error is a fault in the document. Key is empty if it is not known.
type Error struct {
	Line  int
	Key   string
	Cause string
}

type reader struct {
	parser       unstable.Parser
	offset, line int // a place whose line is known
	table        string
	seen         map[string]int
	entries      []Entry
}

// Parse lists the entries of a UTF-8 document in their order.
func Parse(data []byte) ([]Entry, *Error) {
	r := reader{line: 1, seen: map[string]int{}}
	r.parser.Reset(data)
	for r.parser.NextExpression() {
		if err := r.expression(r.parser.Expression()); err != nil {
			return nil, err
		}
	}
	if err := r.parser.Error(); err != nil {
		return nil, r.syntaxError(err)
	}
	return r.entries, nil
}

// ParseValue reads one value, and reports whether the text is just that.
func ParseValue(text string) (Value, bool) {
	entries, err := Parse([]byte("value = " + text))
	if err != nil || len(entries) != 1 {
		return Value{}, false
	}
	return entries[0].Value, true
}

func (r *reader) expression(node *unstable.Node) *Error {
	if node.Kind == unstable.KeyValue {
		return r.keyValue(r.table, node, 0)
	}
	key, line := r.key("", node)
	if node.Kind == unstable.ArrayTable {
		return &Error{line, key, "a section takes single brackets"}
	}
	r.table = key + "."
	return r.add(Entry{key, line, Value{Kind: Table}})
}

func (r *reader) keyValue(prefix string, node *unstable.Node, depth int) *Error {
	key, line := r.key(prefix, node)
	value, ok := convert(node.Value(), depth)
	if !ok {
		return &Error{line, key, "is nested too deeply"}
	}
	if err := r.add(Entry{key, line, value}); err != nil || value.Kind != Table {
		return err
	}
	for members := node.Value().Children(); members.Next(); {
		if err := r.keyValue(key+".", members.Node(), depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) add(entry Entry) *Error {
	if first, ok := r.seen[entry.Key]; ok {
		return &Error{entry.Line, entry.Key, fmt.Sprintf("is given twice, first on line %d", first)}
	}
	if len(entry.Key) > maxKey {
		return &Error{entry.Line, entry.Key, fmt.Sprintf("the key is longer than %d characters", maxKey)}
	}
	r.seen[entry.Key] = entry.Line
	r.entries = append(r.entries, entry)
	return nil
}

// maxKey keeps a long section name from being copied for each of its keys.
const maxKey = 1000

func (r *reader) key(prefix string, node *unstable.Node) (key string, line int) {
	var parts []string
	for part := node.Key(); part.Next(); {
		name := string(part.Node().Data)
		// A dot in the first part joins a section and a key, as in "kernel.mu" = 1.
		if prefix != "" || parts != nil {
			name = KeyPart(name)
		}
		parts = append(parts, name)
		line = r.lineAt(int(part.Node().Raw.Offset))
	}
	return prefix + strings.Join(parts, "."), line
}

// lineAt counts on from the last place asked for, since places mostly ascend.
func (r *reader) lineAt(offset int) int {
	if offset < r.offset {
		r.offset, r.line = 0, 1
	}
	r.line += bytes.Count(r.parser.Data()[r.offset:offset], []byte("\n"))
	r.offset = offset
	return r.line
}

func convert(node *unstable.Node, depth int) (value Value, ok bool) {
	switch node.Kind {
	case unstable.String:
		value = Value{Kind: String, Text: string(node.Data)}
	case unstable.Integer, unstable.Float:
		value = Value{Kind: Number, Text: string(node.Data)}
	case unstable.Bool:
		value = Value{Kind: Bool, Text: string(node.Data)}
	case unstable.InlineTable:
		value.Kind = Table
	case unstable.Array:
		value.Kind = List
		for items := node.Children(); items.Next() && depth < maxNesting; {
			item, ok := convert(items.Node(), depth+1)
			if !ok {
				return value, false
			}
			value.Items = append(value.Items, item)
		}
	default:
		value = Value{Kind: Other, Text: string(node.Data)}
	}
	return value, depth < maxNesting
}

// syntaxError adds the line, the key on it, and advice on the usual slips.
func (r *reader) syntaxError(err error) *Error {
	data := r.parser.Data()
	offset := len(data)
	if fault, ok := errors.AsType[*unstable.ParserError](err); ok && len(fault.Highlight) > 0 {
		// The highlight is a part of data, so the capacities give its place.
		offset = min(max(cap(data)-cap(fault.Highlight), 0), len(data))
	}
	result := &Error{Line: r.lineAt(offset), Cause: "not valid TOML: " + err.Error()}
	line, _, _ := bytes.Cut(data[bytes.LastIndexByte(data[:offset], '\n')+1:], []byte("\n"))
	name, value, found := strings.Cut(string(line), "=")
	name = strings.TrimSpace(name)
	if found && name != "" && !strings.ContainsAny(name, "#\"'[ ") {
		result.Key = r.table + name
		result.Cause += advice(value)
	}
	return result
}

func advice(value string) string {
	value, _, _ = strings.Cut(value, "#")
	value = strings.TrimSpace(value)
	switch {
	case value == "":
		return "; the value is missing"
	case strings.ContainsAny(value, "“”„‘’"):
		return `; use straight quotes (")`
	case value[0] == '"' && strings.Contains(value, `\`):
		return "; write / for a backslash in a path"
	case strings.ContainsAny(value[:1], `"'[{`):
		return ""
	case strings.EqualFold(value, "true"), strings.EqualFold(value, "false"):
		return "; write " + strings.ToLower(value)
	case strings.Trim(value, "0123456789.,+-eE−") == "":
		return "; write a number as in -0.5 or 1e-6"
	}
	return `; text and formulas go in "quotes"`
}

// Quote writes text as a TOML string.
func Quote(text string) string {
	var out strings.Builder
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + string(r))
		case r < ' ' || r >= 0x7f && r <= 0xa0:
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String() + `"`
}
