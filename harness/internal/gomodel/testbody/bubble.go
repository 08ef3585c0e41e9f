package testbody

import (
	"slices"
	"testing"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// bubble is a call of synctest.Test. There is one at a time, so that the execution's clock can be its own.
type bubble struct {
	// first is the number of its first thread.
	first int
	// older holds the timers that were set before it.
	older []*world.Timer
	over  latch
}

var bubbleEpoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

func (b *bubble) has(g *world.G) bool {
	for g.Thread().ID > b.first && g.Parent() != nil {
		g = g.Parent()
	}
	return g.Thread().ID >= b.first
}

// InBubble is synctest.Test.
func (e *execution) InBubble(g *world.G, shell *testing.T, body func(*testing.T)) {
	t, ok := any(shell).(overlaid).InterleaveStandIn().(*test)
	if !ok {
		g.Unsupported("gives synctest.Test a testing.T of its own making")
	}
	for e.bubble != nil {
		if e.bubble.has(g) {
			panic("synctest.Run called from within a synctest bubble")
		}
		e.bubble.over.await(g, "synctest.Test(...)", "for another bubble to end")
	}
	b, policy := &bubble{first: len(e.machine.Threads), older: e.world.Timers()}, &e.world.Time
	outside := *policy
	e.bubble, policy.Tick, policy.Shift = b, 0, bubbleEpoch.Sub(world.Epoch)-e.world.Elapsed()
	inner := t.start(g, t.name, body)
	e.awaitIdle(g, "synctest.Test(...)")
	left := slices.DeleteFunc(e.world.Goroutines(), func(other *world.G) bool { return !b.has(other) })
	if len(left) > 0 {
		g.Thread().Fail(sched.Fault{
			Property: world.NoLeak, Sites: e.whereabouts(left),
			Reason: "The bubble's main goroutine has ended, but " + world.Listed(left, "is", "are") + " still blocked.",
		})
	}
	for _, timer := range e.world.Timers() {
		if !slices.Contains(b.older, timer) {
			e.world.Disarm(timer) // time stops with the bubble
		}
	}
	e.bubble, *policy, t.skipped = nil, outside, t.skipped || inner.skipped
	b.over.open(g)
}

// WaitInBubble is synctest.Wait.
func (e *execution) WaitInBubble(g *world.G) {
	if e.bubble == nil || !e.bubble.has(g) {
		panic("goroutine is not in a bubble")
	}
	e.awaitIdle(g, "synctest.Wait()")
}

// awaitIdle returns when no other goroutine can run, without time having passed. All that they did comes before that.
func (e *execution) awaitIdle(g *world.G, access string) {
	g.Step()
	e.idlers = append(e.idlers, g)
	if g.Tracing() {
		g.Waits(access, "for all other goroutines to block")
	}
	g.Park()
	for _, t := range e.machine.Threads {
		if other, ok := t.Local.(*world.G); ok && other != g && e.bubble.has(other) {
			e.world.Order(t, g.Thread())
		}
	}
}
