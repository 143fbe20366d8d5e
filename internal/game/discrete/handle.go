package discrete

// Handle lets model.Game carry a Game without exporting it: model.Game embeds
// a Handle, whose one method only this package can call.
type Handle struct{ game *Game }

// NewHandle wraps a game.
func NewHandle(game *Game) Handle { return Handle{game} }

func (h Handle) inside() *Game { return h.game }

// Holder is a *model.Game, which this package cannot name without a cycle.
type Holder interface{ inside() *Game }

// Of is the numerical inside of a *model.Game.
func Of(game Holder) *Game { return game.inside() }
