// Package version tells which release of mfgtop this is.
package version

import (
	"runtime/debug"
	"strings"
)

// release is set by a release build:
//
//	-ldflags "-X github.com/mfgtop/mfgtop/internal/runs/version.release=1.2.3"
var release string

// String is the release, or else the version that the Go tool derived from
// the repository, or else a development version.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "github.com/mfgtop/mfgtop" {
		if number, ok := strings.CutPrefix(info.Main.Version, "v"); ok {
			return number
		}
	}
	return "0.0.0-dev"
}
