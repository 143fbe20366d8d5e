package launch

import (
	"path/filepath"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/watch"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// A Source is where a problem comes from. The zero Source is nowhere that can be
// read again: a pipe, a run or a Go program.
type Source struct {
	Preset, File string
	// Seen has the stamps of the file, and of the points files that it names.
	Seen []watch.Stamp
}

// SourceOf finds a preset or else a file. Call it before the problem is read, so
// that a save in between counts as a change.
func SourceOf(name string) Source {
	switch {
	case slices.Contains(presets.Names(), name):
		return Source{Preset: name}
	case watch.Regular(name):
		return FileSource(name)
	}
	return Source{}
}

// FileSource is SourceOf a problem file, which may be broken or gone.
func FileSource(path string) Source {
	s := Source{File: path, Seen: []watch.Stamp{watch.Look(path)}}
	dir, _ := filepath.Split(path)
	for _, name := range pointsFiles(path) {
		if !filepath.IsAbs(name) {
			name = dir + name // Join would resolve ".." without regard to links
		}
		s.Seen = append(s.Seen, watch.Look(name))
	}
	return s
}

// pointsFiles lists those that a problem file names, whether or not they exist.
func pointsFiles(path string) []string {
	problem, _ := model.Parse(watch.Content(path))
	names := []string{problem.Initial.PointsFile}
	for _, population := range problem.Populations {
		names = append(names, population.Initial.PointsFile)
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}
