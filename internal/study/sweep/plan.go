package sweep

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

// Plan is a sweep of which every combination is known to be a valid game. It
// keeps a few bytes for each, and builds the games again when they are solved.
type Plan struct {
	base model.Problem
	manifest
	needs []int64 // bytes, for each combination
}

// NewPlan validates every combination, and touches no file. The error is that
// of the first invalid one.
func NewPlan(ctx context.Context, base model.Problem, varied []Axis, machine Machine) (*Plan, error) {
	p := &Plan{base: base, manifest: manifest{Format: format, Problem: base.Name, Axes: varied}}
	for _, population := range base.Populations {
		p.Populations = append(p.Populations, population.Name)
	}
	if err := p.checkAxes(); err != nil {
		return nil, err
	}
	p.needs = make([]int64, p.Axes.size())
	for i := range p.needs {
		problem, err := p.problem(i)
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return nil, err
		}
		p.needs[i] = need(problem)
	}

	// Combinations start in order, so the first error is found although the
	// work ends at any.
	building, cancel := context.WithCancel(ctx)
	defer cancel()
	errs := make([]error, len(p.needs))
	given, written := make([][]byte, len(p.needs)), make([][]byte, len(p.needs))
	machine.share(building, p.needs, func(i, _ int) {
		if given[i], written[i], errs[i] = p.validate(i); errs[i] != nil {
			cancel()
		}
	})
	if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
		return nil, err
	}
	p.Digest, p.WrittenDigest = joinDigests(given), joinDigests(written)
	return p, nil
}

func joinDigests(digests [][]byte) string {
	sum := sha256.Sum256(slices.Concat(digests...))
	return hex.EncodeToString(sum[:])
}

func (p *Plan) checkAxes() error {
	switch n := p.Axes.size(); {
	case len(p.Axes) == 0 || n == 0:
		return disk.Refuse("a sweep needs at least one --vary KEY=A,B,...")
	case n > MaxRuns:
		return disk.Refuse("--vary: too many combinations: %s", tooMany)
	}
	keys := p.Axes.keys()
	for i, axis := range p.Axes {
		key := text.Clip(axis.Key, 60)
		// A population's name may be written with quotes or without.
		if slices.ContainsFunc(keys[:i], func(earlier string) bool {
			return slices.Equal(tomlfile.SplitKey(earlier), tomlfile.SplitKey(axis.Key))
		}) {
			return disk.Refuse("--vary %s is given twice; list all its values at once", key)
		}
		row, _ := schema.Lookup(axis.Key)
		seen := map[string]bool{}
		for _, value := range axis.Values {
			problem, err := p.base.With(axis.Key, value)
			if err != nil {
				return fmt.Errorf("--vary: %w", err)
			}
			if len(problem.Populations) > len(p.base.Populations) {
				return disk.Refuse("--vary %s: the problem has no such population; add it with --set", key)
			}
			// 0.2 and 0.20 are the same, but two points files may share a name.
			meant, ok := problem.Get(axis.Key)
			if !ok || row.File {
				meant = value
			}
			if seen[meant] {
				return disk.Refuse("--vary %s: the value %s comes twice", key, text.Clip(value, 60))
			}
			seen[meant] = true
		}
	}
	return nil
}

// validate builds a combination's game, and returns digests of its problem with every
// size given, and as it is written.
func (p *Plan) validate(index int) (given, written []byte, err error) {
	game, err := gameOf(p.problem(index))
	if err == nil {
		given, err = digest(run.WithSizesGiven(game.Problem()))
	}
	if err == nil {
		written, err = digest(game.Problem())
	}
	if err != nil {
		return nil, nil, fmt.Errorf("with %s: %w", Label(p.Axes.keys(), p.Axes.values(index)), err)
	}
	return given, written, nil
}

func digest(problem model.Problem) ([]byte, error) {
	files, err := problem.Files(problemFile)
	if err != nil {
		return nil, err
	}
	hash := sha256.New()
	for _, file := range files {
		for line := range bytes.Lines(file.Data) {
			if line[0] != '#' && line[0] != '\n' { // comments may change between releases
				hash.Write(line)
			}
		}
	}
	return hash.Sum(nil), nil
}

// problemFile is the name of the first of a combination's files.
const problemFile = "problem.toml"

// files is a combination as a problem file and its points.
func (p *Plan) files(index int) ([]model.File, error) {
	game, err := gameOf(p.problem(index))
	if err != nil {
		return nil, err
	}
	return game.Problem().Files(problemFile)
}

func (p *Plan) problem(index int) (problem model.Problem, err error) {
	problem = p.base
	for i, value := range p.Axes.values(index) {
		problem, err = problem.With(p.Axes[i].Key, value)
		if err != nil {
			break
		}
	}
	return problem, err
}

// gameOf builds the game of a problem that may have failed to load.
func gameOf(problem model.Problem, err error) (*model.Game, error) {
	if err != nil {
		return nil, err
	}
	return model.NewGame(problem)
}

// need is the memory of a solve. The problem's own estimate leaves out what
// does not grow with it, chiefly the check's grid, which counts when there is
// a solve on each of many cores.
func need(problem model.Problem) int64 {
	fixed := int64(64 << 20)
	if problem.Dimension == 1 {
		fixed = 8 << 20
	}
	return min(problem.Memory(), math.MaxInt64/2) + fixed
}

// Memory is what the largest combination needs, in bytes.
func (p *Plan) Memory() int64 { return slices.Max(p.needs) }

// Label names a combination on one line: "kernel.sigma=0.2 kernel.mu=1.5".
func Label(keys, values []string) string {
	parts := make([]string, len(keys))
	for i, key := range keys {
		parts[i] = text.Clip(key, 40) + "=" + text.Clip(values[i], 40)
	}
	return strings.Join(parts, " ")
}
