package formula

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

var (
	variablePattern  = regexp.MustCompile(`^([xyv])(\d*)$`)
	subscriptPattern = regexp.MustCompile(`^([xyv])_(\d+)$`)
	moduleConstants  = map[string]float64{"pi": math.Pi, "e": math.E, "tau": 2 * math.Pi}
	// The other functions, and d and e, give way to a parameter, so that a
	// new function never breaks a file.
	reservedWords = strings.Fields("t pi π sin cos tan exp log sqrt abs tanh min max")
)

// splitModule parts a prefix such as "np." from a name.
func splitModule(name string) (module, member string) {
	end := strings.LastIndexByte(name, '.') + 1
	return name[:end], name[end:]
}

// Reserved reports whether a parameter must not have this name.
func Reserved(name string) bool {
	return variablePattern.MatchString(name) || slices.Contains(reservedWords, name)
}

func (l *lowering) name(t token) (operand, error) {
	if parts := variablePattern.FindStringSubmatch(t.text); parts != nil {
		return l.variable(t, parts[1], parts[2])
	}
	value, isParameter := l.parameter(t.text)
	module, member := splitModule(t.text)
	density := slices.IndexFunc(l.scope.Densities, func(name string) bool { return strings.Map(plain, name) == t.text })
	switch subscript := subscriptPattern.FindStringSubmatch(t.text); {
	case subscript != nil && !isParameter:
		return l.variable(t, subscript[1], subscript[2])
	case module != "" && moduleConstants[member] != 0:
		value = moduleConstants[member]
	case module != "" && !isFunction(t.text):
		return nil, t.fail("unknown name "+t.quoted(), "the constants are "+module+"pi and "+module+"e, and a value must be finite")
	case t.text == "t" && !l.scope.Time:
		return nil, t.fail(`"t" is not allowed`, "this formula is in "+l.variables())
	case t.text == "t":
		return operand{l.intern(node{op: opTime})}, nil
	case t.text == "pi":
		value = math.Pi
	case isParameter:
	case density >= 0:
		return operand{l.intern(node{op: opInput, index: int32(l.scope.Dim + density)})}, nil
	case t.text == "m":
		return nil, t.fail(`unknown name "m"`, "the density m is known only in cost.running and cost.terminal, and needs diffusion above 0; without it, use a kernel")
	case t.text == "d":
		value = float64(l.scope.Dim)
	case t.text == "e":
		value = math.E
	case isFunction(t.text):
		return nil, needsBrackets(t)
	default:
		return nil, t.fail("unknown name "+t.quoted(), l.nameAdvice(t.text))
	}
	return operand{l.constant(value)}, nil
}

// parameter also finds a name that the scanner has respelt, such as µ or k₁.
func (l *lowering) parameter(name string) (float64, bool) {
	if value, ok := l.scope.Parameters[name]; ok {
		return value, true
	}
	if l.respelt == nil {
		l.respelt = map[string]float64{}
		for _, key := range slices.Sorted(maps.Keys(l.scope.Parameters)) {
			l.respelt[strings.Map(plain, key)] = l.scope.Parameters[key]
		}
	}
	value, ok := l.respelt[name]
	return value, ok
}

// variable is one axis of a vector or, without digits, the whole vector.
func (l *lowering) variable(t token, letter, digits string) (operand, error) {
	if letter != "x" && letter != l.scope.Second {
		return nil, t.fail(t.quoted()+" is not allowed", "this formula is in "+l.variables())
	}
	from, count := 0, l.scope.Dim
	if digits != "" {
		axis, err := strconv.Atoi(digits)
		if digits[0] == '0' {
			return nil, t.fail("unknown name "+t.quoted(), "the first axis is "+letter+"1")
		}
		if err != nil || axis > l.scope.Dim {
			return nil, t.fail(t.quoted()+" is beyond the dimension", fmt.Sprintf("the last axis is %s%d", letter, l.scope.Dim))
		}
		from, count = axis-1, 1
	}
	if letter != "x" {
		from += l.scope.Dim
	}
	if count > maxNodes || from+count > math.MaxInt32 {
		return nil, errTooLarge
	}
	result := make(operand, count)
	for j := range result {
		result[j] = l.intern(node{op: opInput, index: int32(from + j)})
		if l.scope.Periodic && letter != "v" {
			result[j] = l.intern(node{op: opFrac, a: result[j]})
		}
	}
	return result, nil
}

// vectors names the vectors in scope.
func (l *lowering) vectors() []string { return strings.Fields("x " + l.scope.Second) }

// variables describes the variables in scope.
func (l *lowering) variables() string {
	var names []string
	for _, letter := range l.vectors() {
		switch l.scope.Dim {
		case 1:
			names = append(names, letter)
		case 2:
			names = append(names, letter+"1", letter+"2")
		default:
			names = append(names, fmt.Sprintf("%s1 … %s%d", letter, letter, l.scope.Dim))
		}
	}
	if l.scope.Time {
		names = append(names, "t")
	}
	for _, name := range l.scope.Densities {
		if isName(name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// isName reports whether the scanner would read all of a word as one name.
func isName(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return !inName(plain(r)) })
}

func (l *lowering) nameAdvice(name string) string {
	choices := append(slices.Sorted(maps.Keys(l.scope.Parameters)), "pi")
	if population, ok := strings.CutPrefix(name, "m_"); ok {
		return l.densityAdvice(population)
	}
	choices = append(choices, l.scope.Densities...)
	for _, letter := range l.vectors() {
		choices = append(choices, letter)
		for axis := range min(l.scope.Dim, 99) {
			choices = append(choices, letter+strconv.Itoa(axis+1))
		}
	}
	if l.scope.Time {
		choices = append(choices, "t")
	}
	if nearest := text.Nearest(strings.ReplaceAll(name, "_", ""), choices); nearest != "" {
		return didYouMean(nearest)
	}
	return "use " + l.variables() + " or a name from [parameters]"
}

// densityAdvice is for an unknown name of the form m_NAME.
func (l *lowering) densityAdvice(population string) string {
	var names []string
	for _, name := range slices.Concat(l.scope.Densities, slices.Sorted(maps.Keys(l.scope.Parameters))) {
		if name, ok := strings.CutPrefix(name, "m_"); ok {
			names = append(names, name)
		}
	}
	switch nearest := text.Nearest(population, names); {
	case nearest != "" && !isName(nearest):
		return "only letters, digits and _ can follow m_, so rename the population " + token{text: nearest}.quoted()
	case nearest != "":
		return didYouMean("m_" + nearest)
	case l.scope.Densities == nil:
		return "a population's density is known only in cost.running and cost.terminal, and needs diffusion above 0"
	}
	return "no population has that name; use " + l.variables() + " or a name from [parameters]"
}

func (l *lowering) unknownFunction(t token) error {
	if _, err := l.name(t); err == nil {
		return t.fail(t.quoted()+" is not a function", "write * to multiply")
	}
	// The common functions come first, to win ties.
	choices := slices.DeleteFunc(slices.Clone(reservedWords), func(name string) bool { return !isFunction(name) })
	choices = append(choices, slices.Sorted(maps.Keys(functions))...)
	_, member := splitModule(t.text)
	return t.fail("unknown function "+t.quoted(), didYouMean(text.Nearest(member, choices)))
}

func didYouMean(name string) string {
	if name == "" {
		return ""
	}
	return "did you mean " + token{text: name}.quoted() + "?"
}
