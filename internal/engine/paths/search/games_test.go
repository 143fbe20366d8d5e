package search_test

import (
	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
)

func init() { search.GameOf = testgame.Discrete }
