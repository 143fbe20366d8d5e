package formula

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// A token's kind is one of + - * / ^ ( ) [ ] & | ~ and the comma, or one of these.
const (
	kindNumber     = '0'
	kindName       = 'n'
	kindComparison = '<'
	kindAnd        = 'A' // && or and
	kindOr         = 'O' // || or or
	kindNot        = 'N' // not, where it is no function
)

// symbols gives the kind of each operator and bracket.
var symbols = map[string]byte{
	"+": '+', "-": '-', "*": '*', ".*": '*', "/": '/', "./": '/', "^": '^', "**": '^', ".^": '^',
	"(": '(', ")": ')', "[": '[', "]": ']', ",": ',',
	"&": '&', "|": '|', "~": '~', "!": '~', "&&": kindAnd, "||": kindOr,
	"<": kindComparison, "<=": kindComparison, "≤": kindComparison, ">": kindComparison, ">=": kindComparison, "≥": kindComparison,
	"==": kindComparison, "!=": kindComparison, "~=": kindComparison, "≠": kindComparison,
}

type token struct {
	kind   byte
	text   string // in plain characters
	value  float64
	at     int  // its first character, from 1
	spaced bool // white space comes before it
}

// quoted is the token as a message shows it.
func (t token) quoted() string { return `"` + text.Clip(t.text, 24) + `"` }

// fail returns an error that names the token's place, and then the advice if
// there is any.
func (t token) fail(cause, advice string) error {
	if advice != "" {
		advice = "; " + advice
	}
	return fmt.Errorf("%s at character %d%s", cause, t.at, advice)
}

// lookalikes lists what typesetting puts in place of each plain character.
var lookalikes = map[rune]string{
	'-': "−–—‐‑‒",
	'*': "×·⋅∙•∗✕\u2062",
	'/': "÷∕⁄",
	'^': "ˆ",
	'(': "⟮",
	')': "⟯",
	' ': "\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad",
}

// superscripts holds the raised forms of the characters of unraised.
const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
	unraised     = "0123456789-+"
)

// plain undoes typesetting, such as −, the subscript of x₁ and the italics of
// 𝜋. Superscripts stay, since they mean a power.
func plain(r rune) rune {
	if r < utf8.RuneSelf || strings.ContainsRune(superscripts, r) {
		return r
	}
	if folded := []rune(norm.NFKC.String(string(r))); len(folded) == 1 && !raisedLetter(r) {
		r = folded[0]
	}
	for simple, others := range lookalikes {
		if strings.ContainsRune(others, r) {
			return simple
		}
	}
	return r
}

func raisedLetter(r rune) bool { return unicode.Is(unicode.Lm, r) || r == 'ª' || r == 'º' }

var characterAdvice = map[rune]string{
	'‖': "write norm(…) or norm2(…)", '%': "write mod(a, b)", '?': whereAdvice,
	'{': "use round brackets", '}': "use round brackets", '\\': "write names without it, as in sin(pi*x1)",
	'=': "write only the right-hand side, and == to compare", ';': commaAdvice, ':': axisAdvice,
}

const (
	whereAdvice = "write where(condition, a, b)"
	commaAdvice = "separate entries with commas, as in [a, b]"
	axisAdvice  = "axes are written x1, x2, …"
)

var (
	modulePattern   = regexp.MustCompile(`^((np|numpy)(\.linalg)?|math)\.[a-zA-Z]`)
	numberPattern   = regexp.MustCompile(`^(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	fractionPattern = regexp.MustCompile(`^(\d+)⁄(\d+)$`)
)

// scanner holds a formula in plain characters, one for each of the original.
type scanner struct {
	rest   string
	at     int
	spaced bool // white space was taken last
	tokens []token
}

// scan splits a formula into tokens, and refuses any other character.
func scan(source string) ([]token, error) {
	if n := utf8.RuneCountInString(source); n > MaxLength {
		return nil, fmt.Errorf("the formula is too long: %d characters, and the limit is %d", n, MaxLength)
	}
	s := scanner{rest: strings.Map(plain, source), at: 1}
	for s.rest != "" {
		if err := s.next(); err != nil {
			return nil, err
		}
	}
	if len(s.tokens) == 0 {
		return nil, errors.New("the formula is empty")
	}
	return s.tokens, nil
}

// take consumes n bytes as a token.
func (s *scanner) take(kind byte, n int) token {
	t := token{kind: kind, text: s.rest[:n], at: s.at, spaced: s.spaced}
	s.spaced = kind == ' '
	s.rest, s.at = s.rest[n:], s.at+utf8.RuneCountInString(t.text)
	return t
}

// span is the length in bytes of the leading characters that are in a class.
func (s *scanner) span(in func(rune) bool) int {
	return len(s.rest) - len(strings.TrimLeftFunc(s.rest, in))
}

func inName(r rune) bool {
	return r == '_' || '0' <= r && r <= '9' || unicode.IsLetter(r) && r != 'π' && !raisedLetter(r)
}

func (s *scanner) next() error {
	r, size := utf8.DecodeRuneInString(s.rest)
	pair := s.rest[:min(2, len(s.rest))]
	var t token
	switch {
	case unicode.IsSpace(r):
		s.take(' ', size)
		return nil
	case symbols[pair] != 0:
		t = s.take(symbols[pair], len(pair))
	case symbols[string(r)] != 0:
		t = s.take(symbols[string(r)], size)
	case strings.ContainsRune(superscripts, r):
		return s.exponent()
	case r == 'π':
		t = s.take(kindName, size)
		t.text = "pi"
	case r == '√':
		t = s.take(kindName, size)
		t.text = "sqrt"
	case numberPattern.MatchString(s.rest):
		return s.number(s.take(kindNumber, len(numberPattern.FindString(s.rest))))
	case inName(r):
		t = s.word()
	default:
		t = s.take(kindNumber, size)
		parts := fractionPattern.FindStringSubmatch(norm.NFKC.String(t.text))
		if parts == nil {
			return t.fail(fmt.Sprintf("unexpected %q", r), characterAdvice[r])
		}
		above, _ := strconv.ParseFloat(parts[1], 64)
		below, _ := strconv.ParseFloat(parts[2], 64)
		t.value = above / below
	}
	s.tokens = append(s.tokens, t)
	return nil
}

// word reads a name. After an operand, where no name can stand, "and" and "or"
// are operators, so parameters may have those names.
func (s *scanner) word() token {
	module := s.take(kindName, max(0, len(modulePattern.FindString(s.rest))-1))
	t := s.take(kindName, s.span(inName))
	t.text, t.at, t.spaced = module.text+t.text, module.at, module.spaced
	if n := len(s.tokens); n > 0 && endsOperand(s.tokens[n-1]) {
		switch t.text {
		case "and":
			t.kind = kindAnd
		case "or":
			t.kind = kindOr
		}
	}
	return t
}

func (s *scanner) number(t token) error {
	var err error
	t.value, err = strconv.ParseFloat(strings.ReplaceAll(t.text, "_", ""), 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return t.fail("the number "+t.quoted()+" is too large", "")
	case err != nil:
		return t.fail(t.quoted()+" is not a number", "")
	}
	s.tokens = append(s.tokens, t)
	return nil
}

// exponent reads a run of superscripts as ^ and a number.
func (s *scanner) exponent() error {
	t := s.take(kindNumber, s.span(func(r rune) bool { return strings.ContainsRune(superscripts, r) }))
	if after := strings.TrimSpace(s.rest); strings.HasPrefix(after, "^") || strings.HasPrefix(after, "**") || strings.HasPrefix(after, ".^") {
		return t.fail("a power of a superscript is ambiguous", "use brackets")
	}
	if n := len(s.tokens); n > 0 && s.tokens[n-1].kind == kindName && strings.HasPrefix(s.rest, "(") {
		if name := s.tokens[n-1].text; isFunction(name) {
			return t.fail("a power of a function's name", "write "+name+"(…)^2 for its square")
		}
	}
	s.tokens = append(s.tokens, token{kind: '^', text: t.text, at: t.at})
	t.text = strings.Map(func(r rune) rune {
		before, _, _ := strings.Cut(superscripts, string(r))
		return rune(unraised[utf8.RuneCountInString(before)])
	}, t.text)
	return s.number(t)
}
