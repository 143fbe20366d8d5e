package tui

import (
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

func TestTheEquationsAreThoseOfTheGame(t *testing.T) {
	const planner = "solver.goal = \"planner\"\n"
	for _, c := range []struct {
		game string
		keys []string
		want []string
	}{
		{lineGame, nil, []string{"−∂u/∂t + |∇u|²/2 = ∫K(x,y) m(y,t) dy ", "∂m/∂t − div(m ∇u) = 0", "u(x,1) = 1 + cos(4*pi*x)", "m(x,0) = 1.2 + sin(2*pi*x)", "periodic on [0, 1] "}},
		{lineGame, []string{"g", "g"}, []string{"-du/dt + |grad u|^2/2 = int K(x,y) m(y,t) dy", "dm/dt - div(m grad u) = 0"}},
		{lineGame + `cost.kinetic = "2*v^2"`, nil, []string{"|∇u|²/8 =", "div(m ∇u/4)"}},
		{lineGame + `cost.kinetic = "v^4 + v^2"`, nil, []string{"+ H(x, ∇u) =", "div(m ∂H/∂p(x, ∇u))", "−p·v − (v^4 + v^2)"}},
		{planeGame, nil, []string{"depth = 0.5", "Gaussian of deviation 0.1/2, mass 0.75, per axis, in 15 functions"}},
		{spaceGame, nil, []string{"= max(0, x1^2 - 3*x2^2) + ∫", "about [[0, 1]]", "K = 1 exp(−|x − y|²/(2·1²))", "no boundary"}},
		{noisyLineGame + planner, nil, []string{"= sin(2*pi*x) + ∫(K(x,y) + K(y,x)) m(y,t) dy", "u(x,1) = m + cos(4*pi*x) + m ∂U/∂m"}},
		{roomLineGame, nil, []string{"− 0.1 Δu + |∇u|²/2 = m + x ", "− 0.1 Δm", "∂u/∂n = ∂m/∂n = 0 on the sides of [-2, 2]", "u = m = 0 at exits: x > 1.9"}},
		{lineGame + `domain = "box"`, nil, []string{"agents stay in [0, 1]"}},
		{crowdsLineGame, nil, []string{"|∇u_i|²/2 = Σ_j minds_ij ∫K(x,y) m_j(y,t) dy"}},
		{crowdsLineGame, []string{"n"}, []string{"= ∫K(x,y) (m_hare + 3 m_fox) dy", "scaled to mass 2"}},
		{planner + crowdsLineGame, []string{"n", "n"}, []string{"∫K(x,y) (− m_hare + m_fox) dy + ∫K(y,x) (3 m_hare + m_fox) dy", "u(x,1) = cos(2*pi*x)"}},
		{crowdsRoomGame, []string{"n", "n"}, []string{"= m + 2*m_early ", "∂m_late/∂t", "m = Σ_j m_j"}},
	} {
		solving(t, c.game, func(r *harness) {
			r.send(tea.WindowSizeMsg{Width: 160, Height: 48})
			r.press(append(c.keys, "4")...)
			r.see(c.want...)
			r.press("f")
			r.miss(c.want[0])
		})
	}
}
