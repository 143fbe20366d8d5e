package tui

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
)

const hostileText = "wide 界界界 \x1b]0;title\a\x1b[2J\u202e\xff\nnext line σ"

// spoil replaces some of a snapshot's numbers by the worst that there are.
func spoil(s *solver.Snapshot, random *rand.Rand) {
	awful := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, -1, 1e308, -1e308, 5e-324, 1e17}
	share, only := []float64{0, 0.02, 0.5, 1}[random.IntN(4)], random.IntN(2*len(awful))
	hit := func(numbers ...*float64) {
		for _, v := range numbers {
			if random.Float64() >= share {
				continue
			}
			if *v = awful[random.IntN(len(awful))]; only < len(awful) {
				*v = awful[only]
			}
		}
	}
	figures := func(f *solver.Figures) {
		hit(&f.Seconds, &f.Objective, &f.LowerBound, &f.PrimalResidual, &f.DualResidual, &f.Exploitability)
	}
	figures(&s.Figures)
	for i := range s.History {
		figures(&s.History[i])
	}
	hit(&s.Costs.Kinetic, &s.Costs.Running, &s.Costs.Interaction, &s.Costs.Terminal, &s.Exited)
	v := engine.ViewOf(s)
	part := &v.Parts[0]
	hit(&part.Exited)
	lists := [][]float64{v.Paths.Positions, v.Paths.Mass, v.Paths.Regret, part.Coefficients, part.Density}
	if part.Value != nil {
		lists = append(lists, part.Value.Values)
	}
	for _, list := range lists {
		for i := range list {
			hit(&list[i])
		}
	}
	switch random.IntN(8) {
	case 0:
		s.History, part.Coefficients, v.Paths.Regret = nil, nil, nil
	case 1:
		v.Paths = engine.Paths{Dimension: v.Paths.Dimension, Steps: v.Paths.Steps}
	case 2:
		s.Message, s.Warnings = strings.Repeat(hostileText, 20), []string{hostileText}
	case 3:
		part.Value = nil
	case 4:
		v.Mesh, part.Density, part.Value = nil, nil, nil
	}
}

func checkFrame(frame string, width, height int, look theme.Look) error {
	if frame == "" {
		return nil
	}
	if w, h := lipgloss.Size(frame); w > width || h > height {
		return fmt.Errorf("the frame is %d×%d in a window of %d×%d", w, h, width, height)
	}
	if strings.Contains(frame, "\x1b]") || strings.Contains(frame, "\x1b[2J") {
		return fmt.Errorf("a user's escape sequence is in the frame")
	}
	for _, r := range ansi.Strip(frame) {
		if r != '\n' && unicode.IsControl(r) || r == '\u202e' || look.Glyphs == theme.ASCII && r > unicode.MaxASCII {
			return fmt.Errorf("the frame holds %q", r)
		}
	}
	return nil
}

func TestAnyKeysSizesAndNumbers(t *testing.T) {
	seeds, steps := 15, 130
	if os.Getenv("MFGTOP_LONG") == "1" {
		seeds, steps = 60, 400
	}
	keys := []string{"backspace", "界", "0.3", "jjl", "2", "3", "4", "5", "6", "tab", "+"}
	for _, b := range allKeys(t) {
		keys = append(keys, b.Keys()...)
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(5, uint64(seed)))
			games := []string{lineGame, planeGame, spaceGame, noisyLineGame, noisyPlaneGame, noisyCubeGame, roomLineGame, roomPlaneGame, roomCubeGame}
			plan := planFor(t, games[seed%3+seed/6%3*3])
			plan.Base.Name = hostileText
			look := theme.Look{Glyphs: theme.Glyphs(seed / 2 % 3), Colors: theme.Colors(seed % 4), Light: seed%5 == 1}
			withHarness(t, &fakeHost{}, plan, look, func(r *harness) {
				r.onFrame = func(frame string) {
					if err := checkFrame(frame, r.d.width, r.d.height, r.d.theme.Look); err != nil {
						r.Fatalf("%v:\n%s", err, frame)
					}
				}
				for step := range steps {
					if step == steps*9/10 {
						r.showSweep()
					}
					r.randomStep(random, keys)
					r.wait(time.Duration(random.IntN(300)) * time.Millisecond)
				}
			})
		})
	}
}

func (r *harness) randomStep(random *rand.Rand, keys []string) {
	switch dice := random.IntN(20); {
	case dice == 0:
		r.send(tea.WindowSizeMsg{Width: random.IntN(301), Height: random.IntN(91)})
	case dice == 1:
		r.send(tea.WindowSizeMsg{Width: []int{0, 1, 2, 80}[random.IntN(4)], Height: []int{0, 1, 5}[random.IntN(3)]})
	case dice == 2 || r.d.tooSmall() && dice < 10:
		r.send(tea.WindowSizeMsg{Width: minWidth + random.IntN(30), Height: minHeight + random.IntN(10)})
	case dice == 3:
		button := []tea.MouseButton{tea.MouseButtonLeft, tea.MouseButtonWheelDown}[random.IntN(2)]
		r.send(tea.MouseMsg{X: random.IntN(r.d.width + 1), Y: random.IntN(r.d.height + 1), Button: button})
	case dice < 8:
		status := []solver.Status{solver.Solving, solver.Solving, solver.Solving, solver.Diverged}[random.IntN(4)]
		s := fakeSnapshot(r.last().game, random.IntN(60), status)
		spoil(s, random)
		r.last().publish(s)
	case dice < 11 && r.d.place() != inSolve && r.d.table.dir == "":
		r.send(keyMsg("esc"))
	default:
		key := keys[random.IntN(len(keys))]
		// No file outside the test's directory, and no preset, which may be large.
		if r.d.place() == inPrompt && key == "/" || key == "enter" && slices.Contains([]place{inPicker, inFilter}, r.d.place()) {
			return
		}
		r.send(keyMsg(key))
	}
}
