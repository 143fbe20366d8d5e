package tui

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// The tests' own games, so that the presets are free to change.
const (
	lineGame = `name = "line"
dimension = 1
initial.density = "1.2 + sin(2*pi*x)"
cost.terminal = "1 + cos(4*pi*x)"
kernel = {type = "gaussian", sigma = 0.2, mu = 0.5}
grid = {steps = 10, agents = 24, modes = 7}
`
	planeGame = `name = "plane"
description = "Two wells on the torus."
dimension = 2
parameters.depth = 0.5
initial.density = "1.3 + cos(2*pi*x1) * sin(2*pi*x2 + 1)"
cost.terminal = "depth * (cos(4*pi*x1 + 0.3) + cos(2*pi*x2))"
kernel = {type = "gaussian", sigma = 0.1, mu = 0.75}
grid = {steps = 10, agents = 12, modes = 6}
`
	spaceGame = `name = "space"
dimension = 4
domain = "space"
initial = {sample = "normal", centres = [[0, 1]], spread = [0.2]}
cost = {terminal = "norm2(x)", running = "max(0, x1^2 - 3*x2^2)"}
kernel = {type = "rbf", sigma = 1, mu = 1}
grid = {steps = 6, agents = 40, modes = 16}
`
	noisyLineGame = `name = "noisy line"
dimension = 1
diffusion = 0.05
initial.density = "1.2 + sin(2*pi*x)"
cost = {terminal = "m + cos(4*pi*x)", running = "sin(2*pi*x)"}
kernel = {type = "gaussian", sigma = 0.2, mu = 0.5}
grid = {steps = 10, cells = 48, modes = 7}
`
	noisyPlaneGame = `name = "noisy plane"
dimension = 2
diffusion = 0.02
cost.running = "m^2 - sin(2*pi*x1 + 0.2)"
grid = {steps = 10, cells = 24}
`
	noisyCubeGame = `name = "noisy cube"
dimension = 3
diffusion = 0.1
initial = {sample = "normal", centres = [[0.2, 0.3, 0.7], [0.6, 0.8, 0.4]], spread = [0.05]}
cost.running = "m + cos(2*pi*x3)"
kernel = {type = "gaussian", sigma = 0.2, mu = 0.5}
grid = {steps = 4, cells = 12, modes = 4}
`
	// Each room has a wall that is one cell thick.
	roomLineGame = `name = "corridor"
dimension = 1
domain = "box"
bounds = [[-2, 2]]
diffusion = 0.1
walls = "-1.02 < x < -1"
exits = "x > 1.9"
cost.running = "m + x"
grid = {steps = 10, cells = 200}
`
	roomPlaneGame = `name = "hall"
dimension = 2
domain = "box"
bounds = [[-1, 2], [0, 1.5]]
diffusion = 0.1
walls = "0.5 < x1 < 0.53 and abs(x2 - 1) > 0.15"
exits = "x1 > 1.97 and x2 < 0.4"
initial.density = "x1 < 0"
cost = {running = "1 + m", terminal = "x2 + where(0.5 < x1 < 0.53 and x2 < 0.85, 1e6, 0)"}
grid = {steps = 10, cells = 96}
`
	roomCubeGame = `name = "tower"
dimension = 3
domain = "box"
bounds = [[0, 1], [0, 1], [0, 5]]
diffusion = 0.2
walls = "2 < x3 < 2.5 and x1 > 0.3"
exits = "x3 > 4.5 and x2 < 0.5"
initial = {sample = "normal", centres = [[0.5, 0.5, 1]], spread = [0.05]}
kernel = {type = "gaussian", sigma = 0.2, mu = 0.5}
grid = {steps = 4, cells = 12, modes = 4}
`
)

// Games of several populations, on paths and on a grid.
const (
	crowdsLineGame = `name = "two on a line"
dimension = 1
kernel = {type = "gaussian", sigma = 0.2, mu = 0.5}
grid = {steps = 10, agents = 24, modes = 7}
populations.hare = {initial.density = "exp(2*cos(2*pi*x - 1.5))", minds.fox = 3, mass = 2}
populations.fox = {initial.density = "exp(2*cos(2*pi*x - 4.5))", minds.hare = -1, cost.terminal = "cos(2*pi*x)"}
`
	crowdsSpaceGame = spaceGame + `populations.north = {}
populations."<süd> & co" = {initial.centres = [[1, -1]], cost.running = "x3^2"}
`
	crowdsRoomGame = roomPlaneGame + `populations.early = {initial.density = "x1 < -0.2", mass = 0.5}
populations.late = {initial.density = "x1 > 1", cost.running = "m + 2*m_early"}
`
	crowdsCubeGame = noisyCubeGame + `populations.a = {}
populations.b = {initial.centres = [[0.8, 0.2, 0.2]]}
`
)

func allKeys(t *testing.T) keyMap {
	d, err := newDashboard(t.Context(), &fakeHost{}, launch.Plan{}, plainLook)
	if err != nil {
		t.Fatal(err)
	}
	return d.keys
}

func parse(t testing.TB, source string) model.Problem {
	t.Helper()
	problem, err := model.Parse([]byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func planFor(t testing.TB, source string) launch.Plan {
	t.Helper()
	problem := parse(t, source)
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	return launch.Plan{Game: game, Base: problem}
}

// fakeSnapshot makes up a snapshot of a game from closed forms, so that no frame
// depends on the solver. Agent 3 is split and agent 7 has a better route.
func fakeSnapshot(game *model.Game, iteration int, status solver.Status) *solver.Snapshot {
	g := discrete.Of(game)
	s := &solver.Snapshot{
		Status: status, Method: "auto", Search: solver.Global, Agents: len(g.Mass), Improvable: 1,
		Costs: solver.Costs{Kinetic: 0.11, Interaction: 0.36, Terminal: 0.53}, MeanCost: 1.36,
	}
	for i := range iteration + 1 {
		k := float64(i)
		s.Figures = solver.Figures{
			Iteration: i, Seconds: k / 100, Objective: 1 + 0.8*math.Exp(-k/7), PrimalResidual: 2 * math.Exp(-k/4),
			DualResidual: 0.07 * math.Exp(-k/5), Exploitability: math.NaN(), LowerBound: math.NaN(),
		}
		if i%10 == 0 && i > 0 {
			s.Exploitability = 0.9 * math.Exp(-k/6)
			s.LowerBound = s.Objective - 2*s.Exploitability
			s.LastCheck = new(s.Figures)
		}
		s.History = append(s.History, s.Figures)
	}
	v := &engine.View{Times: g.Times(), Mesh: g.Mesh, Sampled: g.Mesh != nil, Paths: engine.Paths{Dimension: g.Dim, Steps: g.Steps}}
	all, agents := &v.Paths, 0
	for i, p := range g.AllPopulations() {
		part, own := fakePopulation(p.Game, s)
		part.Name, part.Mass, part.MeanCost, part.Exploitability = p.Name, p.Mass, s.MeanCost, s.Exploitability
		floats.Scale(p.Mass, part.Density)
		for path, mass := range own.Mass {
			all.Mass, all.Agent = append(all.Mass, mass*g.Share(i)), append(all.Agent, agents+own.Agent[path])
		}
		all.Positions, all.Regret = append(all.Positions, own.Positions...), append(all.Regret, own.Regret...)
		agents = all.Agent[all.Len()-1] + 1
		if g.Populations != nil {
			part.MeanCost = 1.25 + float64(i)
			all.Population = append(all.Population, slices.Repeat([]int{i}, own.Len())...)
		}
		v.Parts = append(v.Parts, part)
	}
	if g.Mesh != nil {
		s.Cells, s.Exited, s.Improvable = g.Mesh.Side(), v.Parts[0].Exited, 0
	} else {
		s.Paths = all.Len()
	}
	engine.Attach(s, v)
	return s
}

// fakePopulation makes up a population of mass 1.
func fakePopulation(g *discrete.Game, s *solver.Snapshot) (part engine.Part, crowd engine.Paths) {
	add := func(agent int, mass, drift, regret float64) {
		for node := range g.Steps + 1 {
			for axis, x := range g.Starts[agent*g.Dim:][:g.Dim] {
				move := drift + 0.07*math.Sin(float64(4/(axis%2+1))*math.Pi*x+0.3)
				if !g.Domain.Periodic() {
					move = drift - 1.7*x
				}
				crowd.Positions = append(crowd.Positions, x+move*float64(node)/float64(g.Steps))
			}
		}
		crowd.Mass, crowd.Agent, crowd.Regret = append(crowd.Mass, mass), append(crowd.Agent, agent), append(crowd.Regret, regret)
	}
	for agent, mass := range g.Mass {
		switch agent {
		case 3:
			add(agent, mass/2, -0.31, 0)
			add(agent, mass/2, 0.13, 0)
		case 7:
			add(agent, mass, 0, 0.01)
		default:
			add(agent, mass, 0, 0)
		}
	}
	part.Coefficients = make([]float64, (g.Steps+1)*g.Basis.Size())
	for i := range part.Coefficients {
		part.Coefficients[i] = (1 + float64(i/g.Basis.Size())/10) / float64(1+i%g.Basis.Size())
	}
	if g.Mesh != nil {
		fakeGrid(g, s.Iteration, &part, &crowd)
	} else if g.Dim <= 2 && s.LastCheck != nil {
		axis := []float64{0, 0.25, 0.5, 0.75}
		part.Value = &engine.Function{Iteration: s.LastCheck.Iteration, Times: []float64{0, g.Horizon}, Axes: [][]float64{axis, axis}[:g.Dim]}
		for i := range 2 << (2 * g.Dim) {
			part.Value.Values = append(part.Value.Values, 1+math.Sin(float64(i)*1.3))
		}
	}
	return part, crowd
}

// fakeGrid adds a crowd that goes from its start to where u is low, and some walks.
func fakeGrid(g *discrete.Game, iteration int, part *engine.Part, sample *engine.Paths) {
	const walks = 12
	kept := 1.0 // the mean density at the end
	if picture.HasExits(g) {
		part.Exited = 0.75
		kept = (1 - part.Exited) / (g.Mesh.CellVolume() * float64(len(g.Start)))
	}
	u := &engine.Function{Iteration: iteration, Times: g.Times(), Axes: g.Mesh.Axes()}
	for node := range g.Steps + 1 {
		share, centres := float64(node)/float64(g.Steps), g.Mesh.Centres()
		for cell, start := range g.Start {
			var wave float64
			for axis, x := range centres[cell*g.Dim:][:g.Dim] {
				wave += math.Sin(2*math.Pi*x+0.3+float64(axis)) / float64(g.Dim)
			}
			density, value := (1-share)*start+share*kept*(1+0.9*wave), 1-0.1*(1+share)*wave
			switch g.Mesh.Kind(cell) {
			case mesh.Wall:
				density, value = 0, math.NaN()
			case mesh.Exit:
				density, value = 0, 0
			}
			part.Density, u.Values = append(part.Density, density), append(u.Values, value)
		}
	}
	part.Value, part.Inertia = u, g.Inertia
	for walk := range walks {
		sample.Mass, sample.Agent = append(sample.Mass, 1.0/walks), append(sample.Agent, walk)
		for node := range g.Steps + 1 {
			for axis := range g.Dim {
				phase := float64((walk + 1) * (axis + 2))
				sample.Positions = append(sample.Positions, 0.5+0.35*math.Sin(phase)+0.013*float64(node)*math.Sin(phase+float64(node*node)))
			}
		}
	}
}

// A fakeJob is a job that publishes what the test tells it to.
type fakeJob struct {
	game *model.Game
	warm bool
	done chan struct{}

	mu       sync.Mutex
	snapshot *solver.Snapshot
	state    job.State
	stopped  bool
}

func (p *fakeJob) with(do func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	do()
}

func (p *fakeJob) Game() *model.Game            { return p.game }
func (p *fakeJob) Done() <-chan struct{}        { return p.done }
func (p *fakeJob) Latest() (s *solver.Snapshot) { p.with(func() { s = p.snapshot }); return s }
func (p *fakeJob) State() (s job.State)         { p.with(func() { s = p.state }); return s }
func (p *fakeJob) SetPaused(paused bool)        { p.with(func() { p.state.Paused = paused }) }
func (p *fakeJob) Stop()                        { p.with(func() { p.stopped = true }) }

func (p *fakeJob) publish(s *solver.Snapshot) {
	p.with(func() {
		if p.snapshot = s; s.Status != solver.Solving && !p.state.Finished {
			p.state.Finished = true
			close(p.done)
		}
	})
}

// A fakeHost is a host of fakeJobs.
type fakeHost struct {
	mu       sync.Mutex
	jobs     []*fakeJob
	attached *fakeJob
	detached bool
}

func (s *fakeHost) Start(game *model.Game, warm bool) (job.Job, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.jobs = append(s.jobs, &fakeJob{game: game, warm: warm, done: make(chan struct{})})
	return s.jobs[len(s.jobs)-1], nil
}

func (s *fakeHost) Attach(string) (job.Job, error) {
	if s.attached == nil {
		return nil, errors.New("no such run")
	}
	s.attached.done = make(chan struct{}) // here, to be on the false clock
	return s.attached, nil
}

func (s *fakeHost) Detach(job.Job) (string, error) {
	s.detached = true
	return "somewhere", nil
}

func (s *fakeHost) Recent() []run.Info {
	return []run.Info{{Name: "last-night", Problem: "plane", Status: "solving", Dir: "last-night"}}
}

// job is the i-th that was started, or nil.
func (s *fakeHost) job(i int) *fakeJob {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i < len(s.jobs) {
		return s.jobs[i]
	}
	return nil
}

// A harness runs a dashboard as Bubble Tea does, but on the false clock of
// synctest, where every frame follows from the messages alone.
type harness struct {
	*testing.T
	*fakeHost
	d     *dashboard
	inbox chan tea.Msg
	quit  bool
	// onFrame, if not nil, sees every frame.
	onFrame func(string)
}

var plainLook = theme.Look{Colors: theme.NoColor}

// withHarness runs a test in an empty directory, with a window of 80×24.
func withHarness(t *testing.T, host *fakeHost, plan launch.Plan, look theme.Look, test func(*harness)) {
	t.Chdir(t.TempDir())
	synctest.Test(t, func(t *testing.T) {
		d, err := newDashboard(t.Context(), host, plan, look)
		if err != nil {
			t.Fatal(err)
		}
		d.width, d.height = 80, 24
		r := &harness{T: t, fakeHost: host, d: d, inbox: make(chan tea.Msg, 1024)}
		r.start(r.d.Init())
		r.wait(0)
		test(r)
	})
}

// solving runs a test on a game whose solve has reached iteration 43.
func solving(t *testing.T, source string, test func(*harness)) {
	withHarness(t, &fakeHost{}, planFor(t, source), plainLook, func(r *harness) {
		r.publish(43, solver.Solving)
		test(r)
	})
}

func (r *harness) start(cmd tea.Cmd) {
	if cmd != nil {
		go func() { r.inbox <- cmd() }()
	}
}

func (r *harness) send(msg tea.Msg) {
	switch msg := msg.(type) {
	case nil:
	case tea.QuitMsg:
		r.quit = true
	case tea.BatchMsg:
		for _, cmd := range msg {
			r.start(cmd)
		}
	default:
		_, cmd := r.d.Update(msg)
		if r.d.fault != nil {
			r.Fatal(r.d.fault)
		}
		if r.onFrame != nil {
			r.onFrame(r.d.View())
		}
		r.start(cmd)
	}
}

// wait lets time pass, and delivers what comes meanwhile.
func (r *harness) wait(length time.Duration) {
	for end := time.After(length + time.Nanosecond); ; {
		select {
		case msg := <-r.inbox:
			r.send(msg)
		case <-end:
			return
		}
	}
}

var namedKeys = map[string]tea.KeyType{
	"up": tea.KeyUp, "down": tea.KeyDown, "left": tea.KeyLeft, "right": tea.KeyRight, "enter": tea.KeyEnter,
	"esc": tea.KeyEsc, "tab": tea.KeyTab, "shift+tab": tea.KeyShiftTab, " ": tea.KeySpace, "pgup": tea.KeyPgUp,
	"pgdown": tea.KeyPgDown, "home": tea.KeyHome, "end": tea.KeyEnd, "backspace": tea.KeyBackspace,
	"ctrl+c": tea.KeyCtrlC, "ctrl+l": tea.KeyCtrlL, "ctrl+z": tea.KeyCtrlZ,
}

func keyMsg(name string) tea.KeyMsg {
	if kind, ok := namedKeys[name]; ok {
		return tea.KeyMsg{Type: kind}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}

// press sends keys at a person's pace. A word that names no key is typed at once.
func (r *harness) press(keys ...string) {
	for _, name := range keys {
		r.send(keyMsg(name))
		r.wait(200 * time.Millisecond)
	}
}

func (r *harness) last() *fakeJob { return r.jobs[len(r.jobs)-1] }

func (r *harness) publish(iteration int, status solver.Status) {
	r.show(fakeSnapshot(r.last().game, iteration, status))
}

func (r *harness) show(s *solver.Snapshot) {
	r.last().publish(s)
	r.wait(longestRest / 2)
	for r.d.session.solve.Snapshot != s {
		r.wait(liveInterval)
	}
}

func (r *harness) screen() string { return ansi.Strip(r.d.View()) }

func (r *harness) see(texts ...string) {
	r.Helper()
	for _, text := range texts {
		if !strings.Contains(r.screen(), text) {
			r.Fatalf("%q is not on the screen:\n%s", text, r.screen())
		}
	}
}

func (r *harness) miss(text string) {
	r.Helper()
	if strings.Contains(r.screen(), text) {
		r.Fatalf("%q is on the screen:\n%s", text, r.screen())
	}
}

// solved checks the number of solves so far, and a setting of the last.
func (r *harness) solved(solves int, key, value string) {
	r.Helper()
	if got, _ := r.last().game.Problem().Get(key); len(r.jobs) != solves || got != value {
		r.Fatalf("solve %d has %s = %s, want solve %d with %s", len(r.jobs), key, got, solves, value)
	}
}
