package world

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// G is a goroutine of a world. Its methods are for the goroutine itself to call, unless they say otherwise.
type G struct {
	world    *World
	thread   *sched.Thread
	identity uintptr
	attached bool
	clock    Clock
	random   mix.Rand

	// shareTurn lets the first step of an operation use the turn in which it was called.
	shareTurn bool
	// unlocked makes the next plain access a step, so that others get in just after an unlock.
	unlocked bool
	// elided counts the steps of this operation that were not taken, since there was nobody to switch to.
	elided int
	// rounds counts the rounds of loops since the latest step. Every so many are a stretch, and a step.
	rounds, stretches int
	// advancing is set if the current stretch shows that the loop is getting somewhere.
	advancing bool
	// openLoop counts down the steps for which a round of a loop without a bound is still recent.
	openLoop int
	// countedAt is the machine's steps at the latest round of a loop with a bound.
	countedAt int

	bell  sched.Object
	woken bool
	// exitable is set if the goroutine may end by runtime.Goexit.
	exitable bool
	// source, if set, stands for the goroutine's place in the code.
	source reports.Source
	naming names
	where  whereabouts
}

func (w *World) adopt(t *sched.Thread) *G {
	for len(w.goroutines) <= t.ID {
		w.goroutines = append(w.goroutines, &G{})
	}
	g := w.goroutines[t.ID]
	*g = G{world: w, thread: t, clock: g.clock[:0], bell: g.bell, random: mix.Rand(mix.Hash(w.entropy, uint64(t.ID)))}
	g.clock.extend(t.ID + 1)
	g.clock[t.ID], t.Local = 1, g
	return g
}

// String returns what reports call the goroutine.
func (g *G) String() string { return g.thread.Name() }

// Random returns the next of the goroutine's random numbers, which the workload decides.
func (g *G) Random() uint64 { return g.random.Uint64() }

// mostElided is how many steps an operation may skip. Past that it may be in an endless loop, which the
// machine must see.
const mostElided = 2000

// elidesSteps reports whether the machine need not hear of accesses, which makes filling an object cheap.
func (g *G) elidesSteps() bool { return g.elided < mostElided && g.world.alone() }

// Step lets others run. It comes before each access by which goroutines synchronise.
func (g *G) Step() {
	g.stretches = 0
	g.step()
}

func (g *G) step() {
	m, share := g.world.machine, g.shareTurn
	g.shareTurn, g.unlocked, g.rounds = false, false, 0
	switch {
	case m.Unwinding():
		g.thread.Step()
	case share:
	case g.elidesSteps():
		g.elided++
		m.Steps++ // it is work all the same, which budgets must count
	default:
		g.thread.Step()
		g.resume()
		g.count()
	}
}

// Yield is a step that says that the goroutine is waiting for others.
func (g *G) Yield() {
	g.shareTurn, g.unlocked, g.rounds, g.stretches = false, false, 0, 0
	g.thread.Yield()
	g.resume()
	g.count()
}

func (g *G) count() {
	g.openLoop = max(0, g.openLoop-1)
	if !g.thread.Circling() {
		g.world.working++
	}
}

// Bounded reports whether a thread has lately gone round no loop but those that count to a limit.
func (w *World) Bounded(t *sched.Thread) bool { return w.of(t).openLoop == 0 }

// Allocate counts memory that the code has asked for towards the budget, and notes a constructor's capacities.
func (g *G) Allocate(capacity int, bytes uintptr) {
	const bytesPerStep = 512
	w := g.world
	w.machine.Steps += int(bytes / bytesPerStep)
	if capacity > 0 && len(w.machine.History.Ops) == 0 {
		w.Capacities[capacity] = true
	}
}

// ShareTurn lets the goroutine's next step use the turn that it has.
func (g *G) ShareTurn() { g.shareTurn = true }

// Unlocked makes the goroutine's next plain access a step.
func (g *G) Unlocked() { g.unlocked = !g.world.alone() }

// Go starts a goroutine.
func (g *G) Go(body func()) {
	child := g.world.launch(g.thread, body)
	g.Release(&child.clock)
	g.shareTurn = false
	if g.Tracing() {
		g.Note("starts " + child.String())
	}
	child.where.parent, child.where.origin = g, g.world.stack(nil)
	if host := g.world.Host; host != nil {
		host.Starts(g)
	}
}

// Launch starts a goroutine that comes after the clock, as a timer does. Any goroutine may call it.
func (w *World) Launch(after Clock, body func()) { w.launch(w.machine.Threads[0], body).Acquire(after) }

// World returns the goroutine's world.
func (g *G) World() *World { return g.world }

func (w *World) launch(parent *sched.Thread, body func()) *G {
	const threadsPerStep = 4 // vector clocks and the scheduler cost more with each goroutine, which budgets must count
	w.machine.Steps += len(w.machine.Threads) / threadsPerStep
	w.launched = true
	return w.adopt(parent.Spawn(func(t *sched.Thread) {
		g := w.of(t)
		g.attach()
		g.AllowExit()
		t.Step()
		g.shareTurn = true
		body()
	}, true))
}

// goexit is the panic of a call that ends the goroutine of its caller.
type goexit struct{}

func (goexit) String() string { return "runtime.Goexit was called" }

// Exit ends the goroutine, after its deferred calls.
func (g *G) Exit() {
	if g.exitable {
		g.thread.Goexit()
	}
	panic(goexit{})
}

// AllowExit lets the goroutine end by [G.Exit], as all do that the code starts.
func (g *G) AllowExit() { g.exitable = true }

// Unrecoverable reports whether a recovered value is a panic of ours, which the code must not stop.
func Unrecoverable(recovered any) bool { return sched.IsAbort(recovered) || recovered == goexit{} }

// Waits says in the trace, and for a report of deadlock, that the access makes the goroutine wait for something.
func (g *G) Waits(access, what string) {
	if g.thread.Waits.What != "waits "+what {
		g.thread.Note(sched.Event{Kind: reports.Wait, Access: access + " waits"})
	}
	g.thread.Waits = g.thread.Here("waits " + what)[0]
}

// Await returns when somebody has changed the spot. The caller must then look again.
func (g *G) Await(s *Spot) { g.await(&s.object) }

func (g *G) await(object *sched.Object) {
	g.Locate()
	g.thread.Read(object, 0)
	g.thread.Wait()
	g.resume()
}

// Park returns when somebody has called [G.Wake], before this call or after.
func (g *G) Park() {
	for !g.woken {
		g.await(&g.bell)
	}
	g.woken = false
	g.thread.Read(&g.bell, 1)
}

// Wake lets the goroutine return from [G.Park]. It is for others to call.
func (g *G) Wake() {
	g.woken = true
	g.world.machine.Write(&g.bell)
}
