package strategy

import "github.com/interleave/interleave/harness/internal/engine/mix"

// rareEvents answers the questions of kind sched.ChooseRare, so that half of the executions have no such
// event and the others one or two, however often they ask.
type rareEvents struct {
	// asked counts this execution's questions, and horizon is how many earlier ones had.
	asked, horizon int
	allowed        bool
	// odds is drawn at the first question, so that subjects which ask none draw nothing. 0 is never.
	odds int
}

func (e *rareEvents) plan(allowed bool) {
	*e = rareEvents{horizon: max(e.asked, e.horizon*7/8), allowed: allowed}
}

func (e *rareEvents) choose(n int, random *mix.Rand) int {
	if e.asked == 0 && e.allowed && random.OneIn(2) {
		e.odds = 2 + e.horizon/(1+random.Intn(3))
	}
	e.asked++
	if e.odds == 0 || !random.OneIn(e.odds) {
		return 0
	}
	return 1 + random.Intn(n-1)
}
