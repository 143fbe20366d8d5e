package discrete

// Units are a game's own scales, against which every threshold and residual is
// measured. Costs need none: the tolerance is in theirs.
type Units struct {
	Length, Time float64
	// Speed is that at which moving costs about 1/2 over the horizon.
	Speed float64
	// Volume is that of a bounded domain, and 1 in space.
	Volume float64
}

// PlainUnits are those of a game of ordinary size.
func PlainUnits() Units { return Units{1, 1, 1, 1} }

// Inertia is the unit of the kinetic cost's second derivative in v.
func (u Units) Inertia() float64 { return 1 / (u.Time * u.Speed * u.Speed) }
