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
	reservedVector = regexp.MustCompile(`^[xyv]\d*$`)
	// axisPattern splits any name into a stem and the number of an axis, if it has one.
	axisPattern     = regexp.MustCompile(`^(.*?)(?:_?(\d+))?$`)
	moduleConstants = map[string]float64{"pi": math.Pi, "e": math.E, "tau": 2 * math.Pi}
	// A parameter may have the name of any other function, or be d or e, so that
	// adding a function never breaks a file.
	reservedWords = strings.Fields("t pi π sin cos tan exp log sqrt abs tanh min max")
)

// splitModule separates a prefix such as "np." from a name.
func splitModule(name string) (module, member string) {
	end := strings.LastIndexByte(name, '.') + 1
	return name[:end], name[end:]
}

// Reserved reports whether a parameter must not have this name.
func Reserved(name string) bool {
	return reservedVector.MatchString(name) || slices.Contains(reservedWords, name)
}

func (l *lowering) name(t token) (operand, error) {
	value, isParameter := l.parameter(t.text)
	if !isParameter || Reserved(t.text) {
		if result, err := l.variable(t); result != nil || err != nil {
			return result, err
		}
	}
	switch module, member := splitModule(t.text); {
	case module != "" && moduleConstants[member] != 0:
		value = moduleConstants[member]
	case module != "" && !isFunction(t.text):
		return nil, t.fail("unknown name "+t.quoted(), "the constants are "+module+"pi and "+module+"e, and a value must be finite")
	case t.text == "pi":
		value = math.Pi
	case isParameter:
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

// variable lowers a number, a whole vector or one axis of a vector. It returns
// neither a result nor an error if the name is not a variable's.
func (l *lowering) variable(t token) (operand, error) {
	if v, first, ok := l.scope.find(t.text); ok {
		return l.inputs(v, first, l.scope.size(v))
	}
	parts := axisPattern.FindStringSubmatch(t.text)
	stem, digits := parts[1], parts[2]
	v, first, _ := l.scope.find(stem)
	switch axis, err := strconv.Atoi(digits); {
	case !v.Vector && (stem == "x" || stem == "y" || stem == "v" || t.text == "t"):
		return nil, t.fail(t.quoted()+" is not allowed", "this formula is in "+l.variables())
	case !v.Vector:
		return nil, nil
	case digits[0] == '0':
		return nil, t.fail("unknown name "+t.quoted(), "the first axis is "+stem+"1")
	case err != nil || axis > l.scope.Dim:
		return nil, t.fail(t.quoted()+" is beyond the dimension", fmt.Sprintf("the last axis is %s%d", stem, l.scope.Dim))
	default:
		return l.inputs(v, first+axis-1, 1)
	}
}

// inputs returns the nodes of some consecutive inputs of a variable.
func (l *lowering) inputs(v Variable, first, count int) (operand, error) {
	if count > maxNodes || first+count > math.MaxInt32 {
		return nil, errTooLarge
	}
	result, op := make(operand, count), opInput
	if v.Uniform {
		op = opUniform
	}
	for j := range result {
		result[j] = l.intern(node{op: op, index: int32(first + j), differentiated: v.Differentiated})
		if v.Periodic {
			result[j] = l.unary(opFrac, result[j])
		}
	}
	return result, nil
}

// variables describes the variables in scope.
func (l *lowering) variables() string {
	var names []string
	for _, v := range l.scope.Variables {
		switch size := l.scope.size(v); {
		case !isName(v.Name):
		case size == 1:
			names = append(names, v.Name)
		case size == 2:
			names = append(names, v.Name+"1", v.Name+"2")
		default:
			names = append(names, fmt.Sprintf("%s1 … %[1]s%d", v.Name, size))
		}
	}
	return strings.Join(names, ", ")
}

// isName reports whether the scanner would read all of a word as one name.
func isName(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return !inName(plain(r)) })
}

// nameAdvice suggests the nearest known name. The earlier choice wins a tie.
func (l *lowering) nameAdvice(name string) string {
	parameters := slices.Sorted(maps.Keys(l.scope.Parameters))
	numbers := l.scope.names(func(v Variable) bool { return !v.Vector && !v.Uniform })
	if population, ok := strings.CutPrefix(name, "m_"); ok {
		return l.densityAdvice(population, slices.Concat(numbers, parameters))
	}
	choices := slices.Concat(parameters, []string{"pi"}, numbers)
	for _, v := range l.scope.Variables {
		choices = append(choices, v.Name)
		for axis := 1; v.Vector && axis <= min(l.scope.Dim, 99); axis++ {
			choices = append(choices, v.Name+strconv.Itoa(axis))
		}
	}
	if nearest := text.Nearest(strings.ReplaceAll(name, "_", ""), choices); nearest != "" {
		return didYouMean(nearest)
	}
	return "use " + l.variables() + " or a name from [parameters]"
}

// densityAdvice is for an unknown name of the form m_NAME.
func (l *lowering) densityAdvice(population string, known []string) string {
	var names []string
	for _, name := range known {
		if name, ok := strings.CutPrefix(name, "m_"); ok {
			names = append(names, name)
		}
	}
	_, _, hasDensity := l.scope.find("m")
	switch nearest := text.Nearest(population, names); {
	case nearest != "" && !isName(nearest):
		return "only letters, digits and _ can follow m_, so rename the population " + token{text: nearest}.quoted()
	case nearest != "":
		return didYouMean("m_" + nearest)
	case !hasDensity:
		return "a population's density is known only in cost.running and cost.terminal, and needs diffusion above 0"
	}
	return "no population has that name; use " + l.variables() + " or a name from [parameters]"
}

// equivalents says how to write functions that other languages have.
var equivalents = map[string]string{
	"fmod": truncatedRemainder, "rem": truncatedRemainder, "fix": truncation, "trunc": truncation, "int": truncation,
	"sinc": "where(a == 0, 1, sin(pi*a)/(pi*a)) for NumPy's and MATLAB's",
	"cot":  "1/tan(a)", "sec": "1/cos(a)", "csc": "1/sin(a)", "coth": "1/tanh(a)", "sech": "1/cosh(a)", "csch": "1/sinh(a)",
	"sind": "sin(a*pi/180)", "cosd": "cos(a*pi/180)", "tand": "tan(a*pi/180)", "sinpi": "sin(pi*a)", "cospi": "cos(pi*a)",
	"exp2": "2^a", "pow2": "2^a", "exp10": "10^a", "expm": "exp(a) for a number", "sqr": "a^2 or sqrt(a)", "lg": "log10(a) or log2(a)",
	"fmin": "minimum(a, b)", "fmax": "maximum(a, b)", "amin": "min(a)", "amax": "max(a)",
}

const truncatedRemainder, truncation = "sign(a)*mod(abs(a), abs(b))", "sign(a)*floor(abs(a))"

func (l *lowering) unknownFunction(call *syntax) error {
	t := call.token
	if v, _, _ := l.scope.find(t.text); v.Vector && len(call.operands) == 1 && isIndex(call.operands[0].token) {
		return t.fail(t.quoted()+" is not a function", fmt.Sprintf("%s, so write %s%g", axisAdvice, t.text, max(call.operands[0].value, 1)))
	}
	if _, err := l.name(t); err == nil {
		return t.fail(t.quoted()+" is not a function", "write * to multiply")
	}
	_, member := splitModule(t.text)
	if equivalent, ok := equivalents[member]; ok {
		return t.fail("unknown function "+t.quoted(), "write "+equivalent)
	}
	// The common functions come first, to win ties.
	choices := slices.Concat(reservedWords, slices.Sorted(maps.Keys(functions)))
	choices = slices.DeleteFunc(choices, func(name string) bool { return !isFunction(name) || !couldMisspell(member, name) })
	return t.fail("unknown function "+t.quoted(), didYouMean(text.Nearest(member, choices)))
}

// couldMisspell tells a slip of the keys from another function's name. A short name with a
// letter that it lacks is likely another function, as erfi and cumsum are beside erf and sum.
func couldMisspell(typed, name string) bool {
	const longName = len("minimum")
	return len(name) >= longName || strings.Trim(strings.ToLower(typed), name) == ""
}

func didYouMean(name string) string {
	if name == "" {
		return ""
	}
	return "did you mean " + token{text: name}.quoted() + "?"
}
