package tui

import "testing"

func TestTheProbeMovesByKey(t *testing.T) {
	solving(t, roomPlaneGame, func(r *harness) {
		r.press("2", "i")
		r.see("+ (0.5, 0.75)  m ")
		r.press("H", "H", "K")
		r.see("+ (0.35, 0.788)", "from (0.35, 0.788)")
		r.press("i")
		r.miss("0.788")
	})
	solving(t, lineGame, func(r *harness) {
		r.press("3", "L", "J")
		r.see("+ 0.525  m ", "t = 0.90", "@ agent from 0.52 ")
	})
}
