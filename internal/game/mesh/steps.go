package mesh

import "math"

// ImplicitCost is about that of an implicit step of the heat flow, beside an explicit one.
const ImplicitCost = 16

// explicitSteps is the number that the heat flow needs along an axis, over a time whose
// product with ν is given. Each then moves a sixth of a cell's mass to either side.
func (m *Mesh) explicitSteps(axis int, spread float64) float64 {
	return 6 * spread / (m.Width(axis) * m.Width(axis))
}

// ImplicitAxes lists the axes whose cells are so narrow that implicit steps
// along them are cheaper. It also gives the least number of steps with those: what the widest
// axis needs, and enough for their error to be of second order in the cells. So the axes do
// not depend on the number of cells. Only a fitted mesh takes implicit steps.
func (m *Mesh) ImplicitAxes(spread float64) (axes []int, steps float64) {
	const squaredCellsPerStep = 32
	steps = math.Inf(1)
	for j := range m.Points {
		steps = min(steps, m.explicitSteps(j, spread))
	}
	steps = max(steps, float64(m.Side()*m.Side())/squaredCellsPerStep)
	for j := range m.Points {
		if m.explicitSteps(j, spread) > ImplicitCost*steps {
			axes = append(axes, j)
		}
	}
	return axes, steps
}
