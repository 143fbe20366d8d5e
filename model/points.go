package model

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/points"
	"github.com/mfgtop/mfgtop/internal/input/text"
)

// loadAllPoints reads the points files of all populations.
func (p *Problem) loadAllPoints() *Error {
	for _, part := range p.perPopulation() {
		if err := part.loadPoints(); err != nil {
			return err
		}
	}
	return nil
}

// loadPoints reads the points file unless that has been done.
func (p *Problem) loadPoints() *Error {
	in := &p.Initial
	if in.Points != nil || in.PointsFile == "" || p.pointsFile().name == in.PointsFile {
		return nil
	}
	return p.readPoints()
}

// readPoints reads the points file into the problem.
func (p *Problem) readPoints() *Error {
	const key = "initial.points"
	path, err := p.findPoints()
	if err != nil {
		return p.errorf(key, "%v", err)
	}
	data, err := text.ReadFile(path, maxPointsFile)
	if err != nil {
		return p.errorf(key, "%s: %v", text.Clip(path, 200), err)
	}
	content, err := points.Parse(data)
	if err != nil {
		return p.pointsError(path, err)
	}
	p.origin.tables[p.keyFor(key)] = pointsFile{Table: content, name: p.Initial.PointsFile, path: path}
	return nil
}

// pointsFile is the one that was last read for these starts, or zero.
func (p *Problem) pointsFile() pointsFile { return p.origin.tables[p.keyFor("initial.points")] }

// findPoints looks beside the problem file. A name that was not written in
// that file may also be meant from the working directory.
func (p *Problem) findPoints() (string, error) {
	name := p.Initial.PointsFile
	if filepath.IsAbs(name) {
		return name, nil
	}
	dir, _ := filepath.Split(p.origin.file)
	beside := dir + name // Join would resolve ".." without regard to links
	there, errThere := os.Stat(beside)
	here, errHere := os.Stat(name)
	switch {
	case p.origin.lines[p.keyFor("initial.points")] > 0 || errHere != nil:
		return beside, nil
	case errThere == nil && !os.SameFile(here, there):
		return "", errors.New(text.Excerpt(name) + " is both in this directory and beside the problem file; give its full path")
	}
	return name, nil
}

func (p *Problem) pointsError(path string, err error) *Error {
	fault := &Error{File: path, Key: p.keyFor("initial.points"), Cause: err.Error()}
	if inTable, ok := errors.AsType[*points.Error](err); ok {
		fault.Line = inTable.Line
	}
	return fault
}

// listedStarts are the starts from a file or from Go, in memory of their own.
func (p *Problem) listedStarts() (points.Set, *Error) {
	const key = "initial.points"
	in, set := &p.Initial, points.Set{Dim: p.Dimension}
	if in.Points == nil {
		if err := p.loadPoints(); err != nil {
			return set, err
		}
		set, err := p.pointsFile().Set(p.Dimension)
		if err != nil {
			return set, p.pointsError(p.pointsFile().path, err)
		}
		return set, nil
	}
	for i, point := range in.Points {
		if len(point) != p.Dimension {
			return set, p.errorf(key, "point %d has %d coordinates, but the dimension is %d", i+1, len(point), p.Dimension)
		} else if (span{}).check(point...) != nil {
			return set, p.errorf(key, "point %d is not finite", i+1)
		}
	}
	switch {
	case len(in.Points) == 0:
		return set, p.errorf(key, "there are no points")
	case in.Mass == nil:
	case len(in.Mass) != len(in.Points):
		return set, p.errorf(key, "there are %d masses for %d points", len(in.Mass), len(in.Points))
	case nonNegative.check(in.Mass...) != nil:
		return set, p.errorf(key, "a mass %v", nonNegative.check(in.Mass...))
	case slices.Max(in.Mass) == 0:
		return set, p.errorf(key, "the masses are all zero")
	}
	set.Coordinates, set.Mass = slices.Concat(in.Points...), slices.Clone(in.Mass)
	return set, nil
}
