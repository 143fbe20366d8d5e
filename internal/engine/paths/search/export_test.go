package search

import (
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// GameOf builds the game of a problem file. Package model imports this package, so
// only an external test can set it.
var GameOf func(t testing.TB, text string) *discrete.Game
