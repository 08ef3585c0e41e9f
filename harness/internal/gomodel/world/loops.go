package world

import (
	"runtime"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Round counts a round of a loop. One that is bounded counts up to a limit, or ranges over something finite.
func (g *G) Round(bounded bool) {
	const stretch, longestRound = 128, 256
	if !bounded {
		g.openLoop = longestRound
	} else {
		g.countedAt = g.world.machine.Steps
	}
	g.advancing = g.advancing || bounded
	g.rounds++
	if g.rounds >= stretch {
		g.endStretch()
	}
}

// endStretch takes a step in a loop that takes none of its own. Only a long one, which changes no memory
// and has no bound, may look to the machine as if it went in circles.
func (g *G) endStretch() {
	const fewestSuspect, cost = 128, 8
	g.world.machine.Steps += cost - 1 // for budgets
	g.stretches++
	digest := uint64(g.stretches)
	suspect := !g.advancing && g.stretches > fewestSuspect
	g.advancing = false
	if suspect {
		digest = 0
	}
	g.shareTurn = false
	g.step()
	if !g.elidesSteps() {
		g.thread.Read(&g.world.loop, digest)
	}
	if suspect && g.Tracing() {
		g.Note("goes round a loop")
	}
}

// Recurse counts a call of a function that calls itself, and ends a recursion that would overflow the stack.
func (g *G) Recurse() {
	const checkEvery, deepest = 1024, 500_000
	var counter [1]uintptr
	g.Round(true)
	if g.rounds == 0 && g.stretches%checkEvery == 0 && runtime.Callers(deepest, counter[:]) > 0 {
		g.Fatal("stack overflow: the recursion is more than 500,000 calls deep")
	}
}

// Advancing reports whether an execution that has gone on for very long may yet end: some goroutine is in a loop that
// counts to a limit, or many steps have been taken that neither go in circles nor follow from timers.
func (w *World) Advancing() bool {
	const recent, manySteps, fewTimers = 5000, 100_000, 1000
	return w.working > manySteps && w.time.idle < fewTimers || w.anyThread(func(t *sched.Thread) bool {
		g := w.of(t)
		return t.State() != sched.Done && g.openLoop == 0 && g.countedAt > max(recent, w.machine.Steps-recent)
	})
}
