package world

import (
	"math"
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// The virtual clock jumps to the next timer when nothing can run. Real goroutines can be slow at any moment,
// so the search may also let a short timer fire while others run. Long ones never do, or else every cache
// would lose its entries in mid-operation.
const (
	shortTimer = time.Second
	// mostEarly is how many timers of one execution may fire while others run.
	mostEarly = 2
	// mostIdle is how often time passes, with no operation returning, before the judge is asked whether the
	// operations are right to wait.
	mostIdle = 16
	// leastTimeout is the shortest timer that loses a select against another case that is ready too. For it to
	// win, the goroutine would have to be held up for that long just before the select.
	leastTimeout = time.Millisecond
)

// Epoch is the time at which packages are initialised. Executions begin within a second of it.
var Epoch = time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)

type virtualTime struct {
	now    time.Duration // since the epoch
	timers []*Timer      // those that are armed
	spot   Spot

	// Since an operation returned, time has passed idle times, of which stalled with no thread running.
	early, idle, stalled, readings int
	insisted                       bool
}

func (v *virtualTime) reset(entropy uint64) {
	clear(v.timers)
	v.now, v.timers, v.early = time.Duration(entropy%uint64(time.Second)), v.timers[:0], 0
	v.spot.reset()
	v.progress()
}

func (v *virtualTime) progress() { v.idle, v.stalled, v.readings, v.insisted = 0, 0, 0, false }

func (v *virtualTime) after(d time.Duration) time.Duration {
	const never = math.MaxInt64 / 2
	return min(v.now+min(max(d, 0), never), never)
}

// Timer does something at a virtual time.
type Timer struct {
	// Chan, if set, is what goroutines wait on for the timer. It gets the time unless there is an Action.
	Chan *Chan
	// Action is given the clock of the goroutine that set the timer. It runs on no goroutine.
	Action func(Clock)
	// Period makes the timer a ticker.
	Period time.Duration

	when, length time.Duration
	armed        bool
	clock        Clock
}

func (t *Timer) isTimeout() bool {
	return t != nil && t.Period == 0 && t.length >= leastTimeout && t.expired()
}

func (t *Timer) expired() bool { return t.Action == nil || t.Chan.world.time.now >= t.when }

// Now returns the time, which is later at each call.
func (g *G) Now() time.Time {
	// A loop that waits for a time to come must not take long.
	const patience, doublingEvery, mostDoublings = 1000, 8, 32
	v := &g.world.time
	g.Step()
	v.readings++
	g.world.advance(v.after(time.Microsecond << min(max(0, v.readings-patience)/doublingEvery, mostDoublings)))
	g.Changed(&v.spot, uint64(v.now))
	return Epoch.Add(v.now)
}

// Sleep lets time pass.
func (g *G) Sleep(d time.Duration) {
	w := g.world
	if g.Tracing() {
		g.Note("time.Sleep(" + d.String() + ")")
	}
	if d <= 0 || d <= shortTimer && !g.thread.Background {
		g.Yield()
		w.machine.Write(&w.time.spot.object)
		w.advance(w.time.after(d))
		return
	}
	g.Step()
	t := &Timer{Action: func(Clock) { g.Wake() }}
	g.arm(t, d)
	g.mayFireEarly(t)
	g.Park()
}

// Set arms the timer, within a step. It reports whether the timer had yet to be heard from.
func (g *G) Set(t *Timer, d time.Duration) bool {
	pending := g.Stop(t)
	g.arm(t, d)
	if t.Chan == nil || len(t.Chan.waiters) > 0 {
		g.mayFireEarly(t)
	}
	return pending
}

func (g *G) arm(t *Timer, d time.Duration) {
	v := &g.world.time
	t.when, t.length, t.armed, t.clock = v.after(d), d, true, nil
	g.Release(&t.clock)
	if t.Chan != nil {
		t.Chan.timer = t
	}
	v.timers = append(v.timers, t)
	g.world.machine.Write(&v.spot.object)
	g.world.advance(v.now)
}

// Stop disarms the timer, within a step. It reports whether the timer had yet to be heard from.
func (g *G) Stop(t *Timer) bool {
	pending := t.armed
	g.world.Disarm(t)
	if c := t.Chan; c != nil && len(c.buffer) > 0 {
		c.buffer, pending = nil, true
		g.world.machine.Write(&c.spot.object)
	}
	return pending
}

// Disarm keeps the timer from firing. Any goroutine may call it.
func (w *World) Disarm(t *Timer) {
	t.armed = false
	w.time.timers = slices.DeleteFunc(w.time.timers, func(u *Timer) bool { return u == t })
	w.machine.Write(&w.time.spot.object)
}

// mayFireEarly lets the search start a thread whose only step is to bring the timer's time.
func (g *G) mayFireEarly(t *Timer) {
	w, v := g.world, &g.world.time
	if t == nil || !t.armed || t.when-v.now > shortTimer || v.early == mostEarly || g.thread.Choose(sched.ChooseValue, 2) == 0 {
		return
	}
	v.early++
	when := t.when
	var source reports.Source
	if g.Tracing() {
		source = sched.Caller()
	}
	g.thread.Spawn(func(thread *sched.Thread) {
		thread.Step()
		thread.Write(&v.spot.object, 0)
		if t.armed && t.when == when {
			if w.machine.Tracing {
				thread.Note(sched.Event{Access: "the timer of " + t.length.String() + " fires", Source: source})
			}
			w.advance(when)
		}
	}, true)
}

// next returns the first timer that would have an effect, or nil.
func (v *virtualTime) next() (first *Timer) {
	for _, t := range v.timers {
		if (t.Action != nil || len(t.Chan.buffer) == 0) && (first == nil || t.when < first.when) {
			first = t
		}
	}
	return first
}

// advance sets the clock, and fires the timers that are due.
func (w *World) advance(to time.Duration) {
	v := &w.time
	v.now = max(v.now, to)
	for t := v.next(); t != nil && t.when <= v.now; t = v.next() {
		w.fire(t)
	}
	for _, t := range v.timers {
		if t.when <= v.now { // a tick that has no room is dropped
			t.skipTicks(v.now)
		}
	}
}

func (t *Timer) skipTicks(now time.Duration) { t.when += ((now-t.when)/t.Period + 1) * t.Period }

func (w *World) fire(t *Timer) {
	due := t.when
	if t.Period > 0 {
		t.skipTicks(w.time.now)
	} else {
		w.Disarm(t)
	}
	if t.Action != nil {
		t.Action(t.clock)
		return
	}
	c := t.Chan
	c.buffer = append(c.buffer, message{Epoch.Add(due), t.clock})
	w.machine.Write(&c.spot.object)
	if g, receive := c.serve(false); g != nil {
		c.pop(g, receive)
	}
}

// FireNext implements [sched.Timers]. It brings the time of the next timer, when nothing else can happen.
func (w *World) FireNext() bool {
	v := &w.time
	t := v.next()
	if t == nil || v.idle >= mostIdle && !v.insisted && !slices.ContainsFunc(w.machine.Threads, mustReturn) {
		return false
	}
	// The machine also asks while threads are running, in case they wait busily for the timer.
	if t.when-v.now > shortTimer && slices.ContainsFunc(w.machine.Threads, func(thread *sched.Thread) bool {
		return thread.State() == sched.Runnable && !thread.Circling()
	}) {
		return false
	}
	v.idle++
	if !slices.ContainsFunc(w.machine.Threads, func(thread *sched.Thread) bool { return thread.State() == sched.Runnable }) {
		v.stalled++
	}
	w.machine.Write(&v.spot.object)
	w.advance(t.when)
	return true
}

// OnTimersAlone reports whether, for a long while, only timers have kept the execution going.
func (w *World) OnTimersAlone() bool {
	const long = 200
	return w.time.stalled > long
}

func mustReturn(t *sched.Thread) bool { return t.Op() != sched.NoOp && !t.Invocation().MayWait }

// LiftLimit implements [sched.Timers].
func (w *World) LiftLimit() bool {
	before := w.time.insisted
	w.time.insisted = true
	return !before && w.time.next() != nil
}

func (w *World) noteTimersLeft() {
	for _, t := range w.time.timers {
		if t.when-w.time.now > shortTimer && (t.Chan == nil || len(t.Chan.waiters) > 0) {
			w.Caveats["Timers and sleeps of more than a second ended only when no goroutine could run, so what "+
				"they start was not tried in the middle of an operation."] = true
		}
	}
}
