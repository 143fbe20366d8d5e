package run

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

// DefaultPlace is the directory that holds the runs without a directory of
// their user's choosing, and a symbolic link to each of the others.
func DefaultPlace() string {
	state := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(state) {
		home, err := os.UserHomeDir()
		if err != nil {
			if u, err := user.Current(); err == nil {
				home = u.HomeDir
			}
		}
		state, _ = filepath.Abs(filepath.Join(home, ".local", "state"))
	}
	return filepath.Join(state, "mfgtop", "runs")
}

// incidentalNames are put into a directory by file managers, Jupyter and file systems,
// or so that Git keeps it.
var incidentalNames = []string{
	".ds_store", ".localized", "icon\r", "thumbs.db", "desktop.ini", ".directory",
	".ipynb_checkpoints", "lost+found", ".gitkeep", ".keep", ".gitignore",
}

// isIncidental reports whether a directory with this name in it still counts as empty.
// On a foreign file system, macOS keeps a file's attributes in ._NAME.
func isIncidental(name string) bool {
	return slices.Contains(incidentalNames, strings.ToLower(name)) || strings.HasPrefix(name, "._")
}

// CheckOut refuses a directory for a study's runs if it holds a name that is not the study's own.
func CheckOut(dir string, own func(name string) bool) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return disk.Refuse("%s is a file; --out needs a directory", dir)
	}
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return !own(e.Name()) && !isIncidental(e.Name()) }); i >= 0 {
		return disk.Refuse("%s already holds something else (%s); choose a new or empty directory", dir, text.Clip(entries[i].Name(), 60))
	}
	return err
}

// Reserve makes an empty directory in a place, named for a problem and the time.
func Reserve(place, problem string) (string, error) {
	if err := os.MkdirAll(place, 0o700); err != nil {
		return "", disk.WriteError(place, err)
	}
	dir, err := claimName(filepath.Join(place, stamped(problem)), func(path string) error { return os.Mkdir(path, 0o777) })
	return dir, disk.WriteError(place, err)
}

// Link lists a run that lies elsewhere among those of a place. It is only a
// convenience, so a failure is not reported.
func Link(place, dir string) {
	if filepath.Dir(dir) == place || os.MkdirAll(place, 0o700) != nil {
		return
	}
	link := filepath.Join(place, slug(filepath.Base(dir)))
	if target, _ := os.Readlink(link); target == dir {
		return
	}
	if dangling(link) {
		os.Remove(link)
	}
	if os.Symlink(dir, link) != nil {
		claimName(filepath.Join(place, stamped(filepath.Base(dir))), func(path string) error { return os.Symlink(dir, path) })
	}
}

func dangling(path string) bool {
	_, notLink := os.Readlink(path)
	_, err := os.Stat(path)
	return notLink == nil && errors.Is(err, fs.ErrNotExist)
}

// claimName calls create with path, or with the first of path-2, path-3 … that is free.
func claimName(path string, create func(string) error) (string, error) {
	candidate := path
	for n := 2; ; n++ {
		if err := create(candidate); !errors.Is(err, fs.ErrExist) {
			return candidate, err
		}
		candidate = fmt.Sprintf("%s-%d", path, n)
	}
}

func stamped(name string) string { return slug(name) + time.Now().Format("-20060102-150405") }

// slug makes a short name that needs no quoting in a shell.
func slug(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.'
	})
	runes := []rune(strings.Join(words, "-"))
	return cmp.Or(strings.Trim(string(runes[:min(len(runes), 40)]), "-."), "run")
}

// Names lists what a place holds, without reading the runs.
func Names(place string) []string {
	entries, _ := os.ReadDir(place)
	var names []string
	for _, e := range entries {
		if Is(filepath.Join(place, e.Name())) {
			names = append(names, e.Name())
		}
	}
	return names
}

// List describes the runs of a place: the live ones, then the latest first.
func List(place string) []Info {
	var runs []Info
	seen := map[string]bool{}
	names := Names(place)
	for _, name := range names {
		dir, _ := follow(filepath.Join(place, name))
		BeginWatch(dir)
	}
	for _, name := range names {
		dir, linked := follow(filepath.Join(place, name))
		if seen[dir] {
			continue
		}
		seen[dir] = true
		info, err := Inspect(dir)
		if err != nil {
			info = unreadable(dir)
		}
		info.Name, info.Linked = name, linked
		runs = append(runs, info)
	}
	slices.SortStableFunc(runs, func(a, b Info) int {
		switch {
		case a.Live() && !b.Live():
			return -1
		case b.Live() && !a.Live():
			return 1
		case a.Live():
			return b.Created.Compare(a.Created)
		}
		return b.Modified.Compare(a.Modified)
	})
	return runs
}

func follow(path string) (dir string, linked bool) {
	if target, err := os.Readlink(path); err == nil && filepath.IsAbs(target) {
		return target, true
	} else if err == nil {
		return filepath.Join(filepath.Dir(path), target), true
	}
	return path, false
}

// Resolve finds the run that a user means by a directory, or by a name in the
// default place. The path that it returns is absolute.
func Resolve(arg string) (dir string, err error) {
	if arg == "" {
		return "", disk.Refuse("the name of the run is empty")
	}
	if Is(arg) {
		return filepath.Abs(arg)
	}
	place := DefaultPlace()
	if listed := filepath.Join(place, arg); filepath.Base(arg) == arg && Is(listed) {
		dir, _ = follow(listed)
		return dir, nil
	}
	shown := text.Clip(arg, 200)
	if _, err := os.Lstat(filepath.Join(arg, manifestFile)); errors.Is(err, fs.ErrPermission) {
		return "", fmt.Errorf("cannot read %s: %w", shown, fs.ErrPermission)
	}
	if disk.Exists(arg) {
		return "", disk.Refuse("%s is not a run directory: it has no %s", shown, manifestFile)
	}
	if near := text.Nearest(arg, Names(place)); near != "" {
		return "", disk.Refuse("there is no run %q; did you mean %q?", shown, near)
	}
	return "", disk.Refuse("there is no run %q; 'mfgtop runs' lists them", shown)
}

// Prune drops a place's links to runs that are gone.
func Prune(place string) {
	entries, _ := os.ReadDir(place)
	for _, e := range entries {
		if link := filepath.Join(place, e.Name()); dangling(link) {
			os.Remove(link)
		}
	}
}
