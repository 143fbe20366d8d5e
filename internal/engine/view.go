package engine

import (
	"errors"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// View is a state of a solve, in the same terms whichever engine made it. Runs, exports
// and pictures loop over what it holds. It is immutable.
type View struct {
	// Times are those at which the series, and the functions on the mesh, are given.
	Times []float64
	// Mesh is nil if the parts have no densities.
	Mesh *mesh.Mesh
	// Paths carry the crowd's mass, unless they are Sampled at random from its density,
	// as they are beside a mesh. In a whole view their nodes are the Times.
	Paths   Paths
	Sampled bool
	// Parts has one for each population. A game that names none has one part, without a name.
	Parts []Part
	// Series are functions of time alone. A bounded view has all that the whole has.
	Series []Array
	// Moments is p, in the shape (nodes, parts, basis functions). Only a whole view has it.
	Moments []float64
	// Hops are some places where the paths step over a running cost.
	Hops []Hop
}

// Part is one population's share of a view. Its functions on the mesh have the shape
// (times, cells).
type Part struct {
	Name string
	Mass float64
	// These are for its own average agent.
	MeanCost, Exploitability, Exited float64
	// Density integrates to Mass, less what has left.
	Density []float64
	// Value is u, or nil if that is not known. It is on the view's mesh if there is one.
	Value *Function
	// Drift has a function for each axis. An engine whose drift is −∇u/c gives c for
	// each axis as Inertia instead, so that nothing is computed or stored twice.
	Drift   [][]float64
	Inertia []float64
	// Functions are whatever else the engine knows on the mesh, such as a control.
	Functions []Array
	// Coefficients is K·p, in the shape (nodes, basis functions).
	Coefficients []float64
}

// Array is some numbers with the name under which they are exported. The name has only
// letters, digits and underscores, and is not that of another member of solution.npz.
type Array struct {
	Name   string
	Values []float64
}

// CellField names the function that says what each node charges, in the field to which
// the density is the best response. It serves warm starts, so no table or figure shows it.
const CellField = "cell_field"

// Function is solver.ValueFunction.
type Function struct {
	Iteration int
	Times     []float64
	Axes      [][]float64
	Values    []float64
}

// Hop is solver.Hop.
type Hop struct {
	Time     float64
	Position []float64
}

// Paths is solver.Crowd.
type Paths struct {
	Dimension, Steps int
	Positions, Mass  []float64
	Agent            []int
	Population       []int
	Regret           []float64
}

// Len is the number of paths.
func (p Paths) Len() int { return len(p.Mass) }

// At is the position of a path at a node, as a view into Positions.
func (p Paths) At(path, node int) []float64 {
	from := (path*(p.Steps+1) + node) * p.Dimension
	return p.Positions[from : from+p.Dimension : from+p.Dimension]
}

// PartOf is the index of a path's population.
func (p Paths) PartOf(path int) int {
	if p.Population == nil {
		return 0
	}
	return p.Population[path]
}

// Detail says how much a view holds.
type Detail int

const (
	// Bounded is no more than a picture needs, however large the game.
	Bounded Detail = iota
	// Whole is the solution at its full size.
	Whole
	// WarmStart is as much of the whole as the engine needs to begin a similar game.
	WarmStart
)

// NewParts returns the parts of a game's view, given K·p in the shape (nodes, parts,
// basis functions).
func NewParts(g *discrete.Game, coefficients []float64) []Part {
	parts, size := make([]Part, len(g.AllPopulations())), g.Basis.Size()
	for n, population := range g.AllPopulations() {
		own := make([]float64, 0, len(coefficients)/len(parts))
		for from := n * size; from < len(coefficients); from += len(parts) * size {
			own = append(own, coefficients[from:][:size]...)
		}
		parts[n] = Part{Name: population.Name, Mass: population.Mass, Coefficients: own}
	}
	return parts
}

// Named is the values of the array that has a name, or nil.
func Named(arrays []Array, name string) []float64 {
	if i := slices.IndexFunc(arrays, func(a Array) bool { return a.Name == name }); i >= 0 {
		return arrays[i].Values
	}
	return nil
}

// Function is the one with a name, or nil.
func (p *Part) Function(name string) []float64 { return Named(p.Functions, name) }

// At is a function on the mesh at the i-th of the times.
func (v *View) At(function []float64, i int) []float64 {
	return function[i*v.Mesh.Len():][:v.Mesh.Len()]
}

// FunctionNames lists the functions that tables and figures show. All parts have the same.
func (v *View) FunctionNames() (names []string) {
	for _, f := range v.Parts[0].Functions {
		if f.Name != CellField {
			names = append(names, f.Name)
		}
	}
	return names
}

// Populations lists the parts if the game names them, and is otherwise nil.
func (v *View) Populations() []Part {
	if v.Parts[0].Name == "" {
		return nil
	}
	return v.Parts
}

// Mass is that of all parts.
func (v *View) Mass() (total float64) {
	for _, part := range v.Parts {
		total += part.Mass
	}
	return total
}

// Total is the whole crowd as one part without a name. Of several populations it has
// only the sums of their masses and densities, and the means of their figures.
func (v *View) Total() Part {
	if len(v.Parts) == 1 {
		only := v.Parts[0]
		only.Name = ""
		return only
	}
	total := Part{Mass: v.Mass(), Density: make([]float64, len(v.Parts[0].Density))}
	for _, part := range v.Parts {
		share := part.Mass / total.Mass
		total.MeanCost += share * part.MeanCost
		total.Exploitability += share * part.Exploitability
		total.Exited += share * part.Exited
		floats.Add(total.Density, part.Density)
	}
	return total
}

// PathMasses gives each path of a part its mass in the units of m, and the others 0.
func (v *View) PathMasses(part int) []float64 {
	masses, total := make([]float64, v.Paths.Len()), v.Mass()
	for path, share := range v.Paths.Mass {
		if v.Paths.PartOf(path) == part {
			masses[path] = share * total
		}
	}
	return masses
}

// Drift is a part's along an axis, at the i-th of the times. It is NaN in walls and
// exits, and nil if it is not known.
func (v *View) Drift(part *Part, axis, i int) []float64 {
	switch {
	case part.Drift != nil:
		return v.At(part.Drift[axis], i)
	case part.Inertia != nil && part.Value != nil:
		return v.Mesh.Descent(v.At(part.Value.Values, i), axis, part.Inertia[axis])
	}
	return nil
}

var arrayName = regexp.MustCompile(`^[\pL\pM\pN_]+$`)

// Check refuses a view of so many dimensions whose arrays do not fit together, as one
// from a damaged file may not. Whatever reads a view relies on that, and checks no shape.
func (v *View) Check(dim int) error {
	p, count := v.Paths, v.Paths.Len()
	ok := len(v.Times) > 0 && len(p.Agent) == count && len(p.Positions) == count*(p.Steps+1)*dim &&
		(p.Regret == nil || len(p.Regret) == count) && (p.Population == nil || len(p.Population) == count) &&
		!slices.ContainsFunc(p.Population, func(part int) bool { return part < 0 || part >= len(v.Parts) })
	expect := func(size int, arrays ...Array) {
		for _, array := range arrays {
			ok = ok && len(array.Values) == size && arrayName.MatchString(array.Name)
		}
	}
	expect(len(v.Times), v.Series...)
	size := 0
	if v.Mesh != nil {
		size = len(v.Times) * v.Mesh.Len()
		ok = ok && size > 0 && v.Mesh.Dim() == dim
	}
	for _, part := range v.Parts {
		expect(size, part.Functions...)
		ok = ok && len(part.Density) == size && (part.Drift == nil || len(part.Drift) == dim)
		for _, along := range part.Drift {
			ok = ok && len(along) == size
		}
		if u := part.Value; u != nil {
			points := len(u.Times) * mesh.OnAxes(mesh.Domain{}, u.Axes).Len()
			ok = ok && len(u.Axes) == dim && len(u.Values) == points && (v.Mesh == nil || points == size)
		}
	}
	if !ok {
		return errors.New("its arrays do not fit together")
	}
	return nil
}

// Handle lets package solver's public types carry a view without exporting it. They
// embed a Handle, whose one method only this package can call.
type Handle struct{ view *View }

func (h *Handle) slot() **View { return &h.view }

// A Holder is a *solver.Snapshot with its bounded view, a *solver.Result with its
// whole view, or a *solver.Options with a warm start.
type Holder interface{ slot() **View }

// ViewOf is the view that a holder carries, or nil.
func ViewOf(holder Holder) *View { return *holder.slot() }

// Attach makes a holder carry a view.
func Attach(holder Holder, view *View) { *holder.slot() = view }
