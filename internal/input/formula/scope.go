package formula

import (
	"strings"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Scope says which names a formula may use.
type Scope struct {
	// Dim is the number of axes of every vector.
	Dim int
	// Variables give the inputs, one for each number or axis. The inputs are numbered
	// from 0 in this order, except that the uniform ones come after all the others.
	Variables []Variable
	// Parameters are named constants. They hide any name that is not Reserved.
	Parameters map[string]float64
	// OldFormulas lists the texts that are read as stored formats 1 and 2 read them: see Corrected.
	OldFormulas []string
}

// Variable is a number or a vector that a formula may read.
type Variable struct {
	Name string
	// Vector gives it Dim axes, which are written as in x1 or x_1.
	Vector bool
	// Uniform says that all points of a row share its value, which is then in
	// scalar.Args.Uniforms. Otherwise it is in a row of scalar.Args.In.
	Uniform bool
	// Differentiated asks for derivatives by it. Otherwise it is in no second
	// derivative, and Shape.Inputs lists it only if it is a row, with a derivative of 0.
	Differentiated bool
	// Periodic reduces it to [0, 1) first.
	Periodic bool
}

func (s Scope) size(v Variable) int {
	if v.Vector {
		return s.Dim
	}
	return 1
}

// rows is the number of inputs that are not uniform.
func (s Scope) rows() (count int) {
	for _, v := range s.Variables {
		if !v.Uniform {
			count += s.size(v)
		}
	}
	return count
}

// find returns the variable of a name, and the number of its first input.
func (s Scope) find(name string) (v Variable, first int, ok bool) {
	row, uniform := 0, s.rows()
	for _, v := range s.Variables {
		next := &row
		if v.Uniform {
			next = &uniform
		}
		if v.Name == name || strings.Map(plain, v.Name) == name {
			return v, *next, true
		}
		*next += s.size(v)
	}
	return Variable{}, 0, false
}

// maxGroup is scalar.MaxGroup plus the differentiated variables that are numbers, so
// that only long vectors can make a formula leave out mixed derivatives.
func (s Scope) maxGroup() int {
	return scalar.MaxGroup + len(s.names(func(v Variable) bool { return v.Differentiated && !v.Vector }))
}

// names lists the variables that pass a test.
func (s Scope) names(test func(Variable) bool) (names []string) {
	for _, v := range s.Variables {
		if test(v) {
			names = append(names, v.Name)
		}
	}
	return names
}
