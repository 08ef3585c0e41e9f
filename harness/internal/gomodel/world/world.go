// Package world is what instrumented Go code runs in: goroutines on the controlled scheduler, their
// happens-before order, channels, and a virtual clock. The stand-ins for the language and the standard
// library are thin layers over it.
//
// One world is live at a time, since package variables are shared. To any goroutine that is not one of its
// own, [Current] answers nil, and the stand-ins then do what the originals do.
package world

import (
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// World is the state of the executions on one machine.
type World struct {
	*Findings
	hosting
	// Objects holds, when tracing, the atomic variables and mutexes that were used, as they were at first.
	Objects []reports.Object

	machine   *sched.Machine
	entropy   uint64
	namesakes map[string]int
	names     names

	goroutines []*G // by thread; they are used again in later executions
	memory     memory
	spots      spotTable
	time       virtualTime
	labels     map[uint64]int
	ordinals   map[unsafe.Pointer]uint64

	coverage coverage
	draws    draws
	// launched is set once the code has started a goroutine.
	launched bool
	// working counts the steps since a call returned that were no part of a spin loop.
	working int

	// logging is set once the execution has mentioned a package variable. Only from then on can it change
	// what outlasts it.
	logging bool
	undo    []change
	// racy stands for all memory that has races, loop for none, and opaque for all that assembly touches.
	racy, loop sched.Object
	opaque     Spot
}

// New returns the world of a machine, which must be given it as its [sched.Timers].
func New(m *sched.Machine, findings *Findings) *World {
	m.CallStacks = true
	return &World{Findings: findings, machine: m, labels: map[uint64]int{}, ordinals: map[unsafe.Pointer]uint64{}}
}

// Begin starts an execution, whose main thread is the caller.
func (w *World) Begin(t *sched.Thread, entropy uint32) {
	w.entropy = mix.Hash(1, uint64(entropy))
	w.Objects = nil
	if w.machine.Tracing {
		w.namesakes = map[string]int{}
		Naming.Store(true)
	}
	w.time.reset(w.entropy, w.Time.HoldUp)
	w.coverage.begin()
	w.draws, w.launched, w.working = draws{left: mostOutcomes}, false, 0
	w.opaque.reset()
	w.adopt(t).attach()
}

// End finishes an execution whose threads have been unwound. It puts back all that package variables lead to.
func (w *World) End() {
	Detach()
	if w.namesakes != nil {
		w.namesakes, w.names = nil, names{}
		Naming.Store(false)
	}
	w.spots.reset()
	w.rollBack()
	w.memory.reset()
	clear(w.labels)
	clear(w.ordinals)
}

// Enter begins an operation, on the thread that calls it.
func (w *World) Enter(t *sched.Thread) {
	w.coverage.enter(w.machine.Steps)
	g := w.attached(t)
	t.Step()
	g.resume()
	g.shareTurn, g.unlocked, g.elided, g.rounds, g.stretches, g.openLoop = true, false, 0, 0, 0, 0
}

// Leave ends an operation.
func (w *World) Leave() {
	w.time.progress()
	w.coverage.leave(w.machine.Steps)
	w.LongestCall, w.working = max(w.LongestCall, w.working), 0
}

func (w *World) attached(t *sched.Thread) *G {
	g := w.of(t)
	if !g.attached {
		g.attach()
	}
	return g
}

// Order says that all that one thread has done happens before what the other does next.
func (w *World) Order(earlier, later *sched.Thread) {
	w.of(earlier).Release(&w.of(later).clock)
}

func (w *World) of(t *sched.Thread) *G {
	if g, ok := t.Local.(*G); ok {
		return g
	}
	return w.adopt(t)
}

// alone reports whether the execution has had one thread only. All that it does then happens before all
// that any other will do.
func (w *World) alone() bool { return len(w.machine.Threads) == 1 }

// Unsupported ends the execution, because the code does what is said.
func (g *G) Unsupported(what string) {
	if !g.world.machine.Unwinding() {
		g.world.Unmodelled = what + " (at " + place(sched.Caller()) + ")"
	}
	g.thread.Fail(sched.Fault{Kind: sched.Unsupported, Reason: "the code " + g.world.Unmodelled})
}

// Fatal ends the execution as Go ends a program, with an error that cannot be recovered from.
func (g *G) Fatal(message string) {
	g.thread.Fail(sched.Fault{Kind: sched.Panic, Value: message, Sites: g.thread.Here("panics")})
}
