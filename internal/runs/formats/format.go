// Package formats holds the versions of a run directory, and the binary form of
// its checkpoints and snapshots.
package formats

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/model"
)

// The versions of the directory and its files. A run is written in the oldest
// that can hold it, so that every release that could read it does.
const (
	firstFormat  = 1
	secondFormat = 2
	thirdFormat  = 3
	Newest       = thirdFormat
)

// The names that a formula of the first format may use. These lists never change.
var (
	firstFunctions = strings.Fields(`sin cos tan exp expm1 log ln log1p log2 log10 sqrt cbrt sinh cosh tanh asin acos atan
		asinh acosh atanh erf erfc abs sign floor ceil round pow atan2 hypot mod min max sum dot norm2 norm`)
	firstVariable = regexp.MustCompile(`^([xyv]\d*|t|pi|π|d|e)$`)
)

var (
	// A token is a number, a name with the bracket that makes it a call, or one
	// of the operators that came later.
	formulaToken = regexp.MustCompile(`(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|([\pL_][\pL\d_]*)\s*(\(?)|([<>=≤≥≠&|~!.])`)
	// superscript ends a name, which the digit that it folds to would not.
	superscript = regexp.MustCompile(`[⁰¹²³⁴⁵⁶⁷⁸⁹]`)
)

// Of is the format of a run with this problem file, as model writes it, in which
// the old formulas keep the reading of the first two formats.
func Of(problem model.File, oldFormulas ...string) int {
	entries, err := tomlfile.Parse(problem.Data)
	if err != nil {
		return Newest
	}
	var parameters []string
	for _, e := range entries {
		if name, ok := strings.CutPrefix(e.Key, "parameters."); ok {
			parameters = append(parameters, norm.NFKC.String(name))
		}
	}
	format := firstFormat
	for _, e := range entries {
		if e.Value.Kind == tomlfile.Table {
			continue
		}
		row, _ := schema.Lookup(e.Key)
		format = max(format, cmp.Or(row.Format, Newest), row.ChoiceFormats[e.Value.Text])
		if len(texts(e.Value)) > 0 {
			format = max(format, row.FormulaFormat)
		}
		if !row.Text && !inFirstGrammar(e.Value, parameters) {
			format = max(format, secondFormat)
		}
	}
	if slices.ContainsFunc(correctedFormulas(entries), func(source string) bool { return !slices.Contains(oldFormulas, source) }) {
		format = max(format, thirdFormat)
	}
	return format
}

// OldFormulas lists those of a stored problem that keep the reading of the first two
// formats. A run of a later format has recorded them.
func OldFormulas(problem model.File, format int, recorded []string) []string {
	if format > secondFormat {
		return recorded
	}
	entries, _ := tomlfile.Parse(problem.Data) // loading it will report a fault
	return correctedFormulas(entries)
}

// correctedFormulas lists the formulas that the first two formats read in another way.
func correctedFormulas(entries []tomlfile.Entry) []string {
	dim, parameters := 0, map[string]float64{}
	var sources []string
	for _, e := range entries {
		switch row, names := schema.Lookup(e.Key); {
		case e.Key == "dimension":
			dim, _ = strconv.Atoi(e.Value.Text)
		case strings.HasPrefix(e.Key, "parameters.") && len(names) == 1:
			parameters[names[0]], _ = strconv.ParseFloat(e.Value.Text, 64)
		case !row.Text:
			sources = append(sources, texts(e.Value)...)
		}
	}
	return slices.DeleteFunc(sources, func(source string) bool { return formula.Corrected(source, dim, parameters) == "" })
}

// texts lists the strings in a value, however deep.
func texts(v tomlfile.Value) (all []string) {
	if v.Kind == tomlfile.String {
		return []string{v.Text}
	}
	for _, item := range v.Items {
		all = append(all, texts(item)...)
	}
	return all
}

// inFirstGrammar reports whether the valid formulas in a value use only the
// operators and names of the first format.
func inFirstGrammar(v tomlfile.Value, parameters []string) bool {
	if v.Kind != tomlfile.String {
		return !slices.ContainsFunc(v.Items, func(item tomlfile.Value) bool { return !inFirstGrammar(item, parameters) })
	}
	for _, token := range formulaToken.FindAllStringSubmatch(norm.NFKC.String(superscript.ReplaceAllString(v.Text, " ")), -1) {
		switch name, bracket, operator := token[1], token[2], token[3]; {
		case operator != "",
			bracket != "" && !slices.Contains(firstFunctions, name),
			bracket == "" && name != "" && !firstVariable.MatchString(name) && !slices.Contains(parameters, name):
			return false
		}
	}
	return true
}
