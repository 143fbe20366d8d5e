package paths_test

import (
	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/internal/engine/paths"
)

func init() { paths.GameOf = testgame.Discrete }
