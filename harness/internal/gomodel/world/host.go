package world

import (
	"runtime"
	"slices"
	"time"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Host is a subject that runs a whole test, and so has a say in more than one that calls an object's methods.
type Host interface {
	// Tolerates reports whether the goroutine may go on with what is not modelled, as [G.Unsupported] words that.
	Tolerates(g *G, what string) bool
	// Defers reports whether a race is to be kept for later, and not to end the execution.
	Defers(race sched.Fault) bool
	// Stacks is what runtime.Stack writes.
	Stacks(g *G, all bool) string
	// Starts is told when the goroutine has started another.
	Starts(g *G)
	// Collects is told of a call of runtime.GC.
	Collects()
}

// hosting is what a subject may ask of a world in order to report on its goroutines.
type hosting struct {
	Host Host
	// KeepStacks has each goroutine note where it was started, and where it blocks.
	KeepStacks bool
	// Shown holds the sites whose accesses a trace shows although they are no steps.
	Shown map[string]bool
}

// Goroutines returns those of the execution that have not ended, in the order in which they were started.
func (w *World) Goroutines() (living []*G) {
	for _, t := range w.machine.Threads {
		if g, ok := t.Local.(*G); ok && t.State() != sched.Done && !g.where.hidden {
			living = append(living, g)
		}
	}
	return living
}

// Tolerated reports whether the world's host lets the goroutine go on with something that is not modelled.
func (g *G) Tolerated(what string) bool {
	return g.world.Host != nil && g.world.Host.Tolerates(g, what)
}

// StepAt is [G.Step] for an access to the address.
func (g *G) StepAt(address unsafe.Pointer) {
	g.thread.Intent = uintptr(address)
	g.Step()
	g.thread.Intent = 0
}

// Thread returns the goroutine's thread.
func (g *G) Thread() *sched.Thread { return g.thread }

// whereabouts is where a goroutine came from and has got to.
type whereabouts struct {
	parent *G
	hidden bool
	// origin and stack are kept only if the world is to KeepStacks.
	origin, stack []uintptr
}

// Hide leaves a goroutine of a stand-in's own out of [World.Goroutines].
func (g *G) Hide() { g.where.hidden = true }

// Parent returns the goroutine that started this one, or nil if a timer or a cancellation did.
func (g *G) Parent() *G { return g.where.parent }

func (w *World) stack(room []uintptr) []uintptr {
	const deepest = 64
	if !w.KeepStacks {
		return nil
	}
	room = slices.Grow(room[:0], deepest)[:deepest]
	return room[:runtime.Callers(2, room)]
}

// Locate notes where the goroutine is.
func (g *G) Locate() { g.where.stack = g.world.stack(g.where.stack) }

// Stack returns the goroutine's stack when it last blocked.
func (g *G) Stack() []uintptr { return g.where.stack }

// Waiters returns the goroutines that are blocked on the channel.
func (c *Chan) Waiters() (waiters []*G) {
	for _, w := range c.waiters {
		waiters = append(waiters, w.g)
	}
	return waiters
}

// NextTimer returns the first timer that would have an effect, or nil.
func (w *World) NextTimer() *Timer { return w.time.next() }

// TouchClock tells the machine that the turn may change the time.
func (w *World) TouchClock() { w.machine.Write(&w.time.spot.object) }

// Postpone makes an armed timer late.
func (t *Timer) Postpone(by time.Duration) { t.when += by }
