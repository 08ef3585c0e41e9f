package plain

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// closing closes an object once its calls have returned, and looks for the goroutines that that leaves behind. It
// stands in front of the world's clock, to learn when they have come to rest.
type closing struct {
	*world.World
	leaks   engine.Leaks
	machine *sched.Machine
	object  any
	// waiter has closed the object. Since then time has passed ticks times.
	waiter *world.G
	ticks  int
}

// FireNext implements [sched.Timers].
func (c *closing) FireNext() bool {
	const mostTicks = 256
	if c.waiter == nil {
		return c.World.FireNext()
	}
	c.ticks++
	if c.ticks > mostTicks || !c.World.FireNext() {
		c.waiter.Wake()
		c.waiter = nil
	}
	return true
}

func (c *closing) begin() {
	c.object, c.waiter = nil, nil
	c.KeepStacks = c.leaks.AfterClose && (c.machine.Tracing || len(c.leaks.Waived) > 0)
}

// Closes implements [run.Closer].
func (i *instance) Closes() bool { return i.leaks.AfterClose }

// Close implements [run.Closer].
func (i *instance) Close(t *sched.Thread) { i.closing.close(t) }

func (c *closing) close(t *sched.Thread) {
	g, object := world.Current(), c.object
	c.machine.ResetIdle()
	switch closer := object.(type) {
	case interface{ Close() }:
		closer.Close()
	case interface{ Close() error }:
		_ = closer.Close() // no specification says what it may return
	default:
		t.Fail(sched.Fault{Kind: sched.Misuse, Reason: fmt.Sprintf("to be checked for leaks, %T needs the method Close() or Close() error", object)})
	}
	c.waiter, c.ticks = g, 0
	g.Park()
	left := slices.DeleteFunc(c.Goroutines(), func(other *world.G) bool { return !other.Thread().Background })
	if slices.ContainsFunc(left, func(other *world.G) bool { return other.Thread().State() != sched.Waiting }) {
		g.Caveat("Some goroutine was still busy long after Close, so leaks were not looked for in that execution.")
		return
	}
	left = slices.DeleteFunc(left, func(other *world.G) bool { return c.leaks.AllWaived || other.In(c.leaks.Waived) })
	if len(left) == 0 {
		return
	}
	fault := sched.Fault{Property: world.NoLeak, Reason: "Close has returned, but " + world.Listed(left, "has", "have") + " not ended, however long the wait."}
	if g.Tracing() {
		fault.Sites = world.Whereabouts(left)
	}
	t.Fail(fault)
}
