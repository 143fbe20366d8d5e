package trajectory

import (
	"context"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// fewWithMass lists the paths whose mass is not 0, or is nil if a set of those alone
// would save too little.
func (s *Set) fewWithMass() (chosen []int32) {
	const mostShare = 0.8
	chosen = make([]int32, 0, s.Len())
	for q, mass := range s.Masses() {
		if mass != 0 {
			chosen = append(chosen, int32(q))
		}
	}
	if blocks := (len(chosen) + vec.Width - 1) / vec.Width; blocks == 0 || float64(blocks) > mostShare*float64(s.Blocks()) {
		return nil
	}
	return chosen
}

// choose makes dst the positions and masses of some paths of a set.
func (e *Evaluator) choose(ctx context.Context, dst, s *Set, chosen []int32) {
	dst.Resize(s.Rows, len(chosen))
	e.gatherLanes(ctx, dst.X, s.X, chosen, s.Rows)
	for n, q := range chosen {
		vec.Flat(dst.Mass)[n] = vec.Flat(s.Mass)[q]
	}
}

// gatherLanes copies the chosen lanes of blocks of so many rows, and repeats the
// last to fill a block.
func (e *Evaluator) gatherLanes(ctx context.Context, dst, src []vec.Row, chosen []int32, rows int) {
	blocks := len(dst) / rows
	_ = e.run(ctx, blocks, blocks, func(_, b int) {
		var from [vec.Width]int
		for lane := range from {
			q := int(chosen[min(b*vec.Width+lane, len(chosen)-1)])
			from[lane] = q/vec.Width*rows*vec.Width + q%vec.Width
		}
		for r := range rows {
			to, numbers := &dst[b*rows+r], vec.Flat(src)[r*vec.Width:]
			for lane, at := range &from {
				to[lane] = numbers[at]
			}
		}
	})
}
