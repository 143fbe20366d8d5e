package trajectory_test

import (
	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
)

func init() { trajectory.GameOf = testgame.Discrete }
