package world

import (
	"math"
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// TimePolicy says when time passes. It always does when no goroutine can run.
type TimePolicy struct {
	// HoldUp is how much may pass in one execution, in all, while goroutines could run.
	HoldUp time.Duration
	// Pauses is how often any amount may pass between calls.
	Pauses int
	// Settled makes each call wait until all other goroutines are blocked.
	Settled bool
	// Tick is what a reading of the clock takes.
	Tick time.Duration
	// SkipPolling lets a loop that polls the clock sleep, ever longer.
	SkipPolling bool
	// Shift is added to the time that the code is told.
	Shift time.Duration
	// MayWin, if set, is called where a timer could fire while others run, and sees to that itself. The cases
	// are those that the goroutine is about to wait for, if any.
	MayWin func(g *G, t *Timer, cases []Case)
}

var (
	// ObjectTime is the rule for objects: any time may pass between calls, and up to a second while they run.
	ObjectTime = TimePolicy{HoldUp: time.Second, Pauses: 2, Tick: time.Microsecond, SkipPolling: true}
	// Punctual lets time pass only when no goroutine can run.
	Punctual = TimePolicy{Tick: time.Microsecond, SkipPolling: true}
)

// Epoch is the time at which packages are initialised. Executions begin within a second of it.
var Epoch = time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)

type virtualTime struct {
	now, start time.Duration // since the epoch
	timers     []*Timer      // those that are armed
	spot       Spot
	// used is set once the code has read the clock or set a timer.
	used bool
	// coarse makes readings equal, as they are on a clock that ticks seldom.
	coarse   bool
	readings int
	// alarms counts the timers and sleeps that the code has started.
	alarms int

	// slack is what is left of the policy's HoldUp, of which the search has chosen holds parts.
	slack         time.Duration
	holds, pauses int
	pause         pause
	// era goes up when repeats of timers begin to be counted.
	era int

	// Since an operation returned, time has passed idle times, of which stalled with no thread running, and the
	// clock has been read polls times.
	idle, stalled, polls int
	unlimited            bool
}

func (v *virtualTime) reset(entropy uint64, slack time.Duration) {
	const identity = 3
	clear(v.timers)
	v.spot.reset()
	v.spot.object.Identity = identity
	start := time.Duration(entropy % uint64(time.Second))
	*v = virtualTime{now: start, start: start, timers: v.timers[:0], spot: v.spot, slack: slack, era: 1}
}

func (v *virtualTime) progress() { v.idle, v.stalled, v.polls, v.unlimited = 0, 0, 0, false }

// never is later than any time that comes.
const never = math.MaxInt64 / 2

func (v *virtualTime) after(d time.Duration) time.Duration {
	return min(v.now+min(max(d, 0), never), never)
}

// Elapsed returns the time since the epoch.
func (w *World) Elapsed() time.Duration { return w.time.now }

// Readings returns how often the execution has read the clock.
func (w *World) Readings() int { return w.time.readings }

// CouldTellAges reports whether the code can know how long it has held something: it read the clock, or started
// more than the one timer that a janitor needs.
func (w *World) CouldTellAges() bool { return w.time.readings > 0 || w.time.alarms > 1 }

// Delayed reports whether more time has passed in the execution than its readings of the clock took.
func (w *World) Delayed() bool {
	v := &w.time
	return v.used && v.now-v.start > time.Duration(v.readings)*w.Time.Tick
}

// Now returns the time, which is never earlier than before.
func (g *G) Now() time.Time {
	// A loop that waits for a time to come must not take long.
	const patience, doublingEvery, mostDoublings, longestStandstill = 1000, 8, 32, 64
	w, v := g.world, &g.world.time
	g.Step()
	v.readings++
	v.polls++
	polled := time.Microsecond << min(max(0, v.polls-patience)/doublingEvery, mostDoublings)
	switch {
	case g.FirstRevision():
		w.Advance(v.after(polled))
	case w.Time.SkipPolling && v.polls > patience:
		g.sleepUnasked(polled)
	default:
		g.mayVaryReading()
		if !v.coarse || v.polls > longestStandstill {
			w.Advance(v.after(w.Time.Tick))
		}
	}
	v.used = true
	g.Changed(&v.spot, uint64(v.readings))
	return Epoch.Add(v.now + w.Time.Shift)
}

// Sleep lets time pass.
func (g *G) Sleep(d time.Duration) {
	if g.Tracing() {
		g.Note("time.Sleep(" + d.String() + ")")
	}
	if d > 0 && !g.maySleepInPlace(d) {
		g.Step()
		g.sleep(d, true)
		return
	}
	g.Yield()
	g.sleepUnasked(d)
}

// maySleepInPlace reports whether the goroutine may bring the end of its sleep itself, which holds the others up.
// That lets it go on at any moment, as one that backs off does.
func (g *G) maySleepInPlace(d time.Duration) bool {
	return !g.thread.Background && (d <= g.world.time.slack || g.world.machine.Literal)
}

// sleepUnasked sleeps, within a step, and gives the search no choice.
func (g *G) sleepUnasked(d time.Duration) {
	w := g.world
	switch {
	case d <= 0 || w.alone() && g.maySleepInPlace(d):
		g.Elapse(d)
	case g.maySleepInPlace(d):
		w.holdUp(d)
	default:
		g.sleep(d, false)
	}
}

func (g *G) sleep(d time.Duration, mayEndEarly bool) {
	t := &Timer{Action: func(Clock) { g.Wake() }, sleeper: true}
	g.arm(t, d)
	if mayEndEarly {
		g.mayFireEarly(t, nil)
	}
	g.Park()
}

// Elapse moves the clock on at once, within a step, and fires the timers that are due.
func (g *G) Elapse(d time.Duration) {
	w := g.world
	w.machine.Write(&w.time.spot.object)
	w.Advance(w.time.after(d))
}

// FireNext implements [sched.Timers]. It brings the time of the next timer, unless that would outwait a
// goroutine by more than is allowed.
func (w *World) FireNext() bool {
	v := &w.time
	if v.pause.active {
		w.continuePause()
		return true
	}
	t := v.next()
	if t == nil || w.waitedEnough() {
		return false
	}
	running := w.anyThread(isRunnable)
	switch gap := t.when - v.now; {
	case !running && !w.anyThread(isSpinning):
	case gap <= v.slack:
		w.charge(gap)
	case w.resumeSpinners():
		return true
	case running && !w.mayOutwait(gap):
		return false
	}
	v.idle++
	if !running {
		v.stalled++
		t = w.skipLongWait(t)
	}
	w.machine.Write(&v.spot.object)
	w.Advance(t.when)
	return true
}

func (w *World) anyThread(is func(*sched.Thread) bool) bool {
	return slices.ContainsFunc(w.machine.Threads, is)
}

func isRunnable(t *sched.Thread) bool { return t.State() == sched.Runnable }
func isSpinning(t *sched.Thread) bool { return t.State() == sched.Spinning }
func inCall(t *sched.Thread) bool     { return t.Op() != sched.NoOp }
func mustReturn(t *sched.Thread) bool { return inCall(t) && !t.Invocation().MayWait }

// waitedEnough reports whether the judge should now be asked if the calls are right to wait.
func (w *World) waitedEnough() bool {
	const mostIdle = 16
	return w.time.idle >= mostIdle && !w.time.unlimited && w.anyThread(inCall) && !w.anyThread(mustReturn)
}

// resumeSpinners lets those go on that were parked on the mere suspicion of a spin loop, and reports whether
// there are any.
func (w *World) resumeSpinners() (resumed bool) {
	for _, t := range w.machine.Threads {
		if isSpinning(t) && w.Revision > 1 && (!t.SpinConfirmed() || w.Bounded(t)) {
			t.KeepSpinning()
			resumed = true
		}
	}
	return resumed
}

// mayOutwait reports whether the goroutines that run are only waiting busily. The machine asks when they have
// run for thousands of steps, and lifts the limit when that has not helped.
func (w *World) mayOutwait(gap time.Duration) bool {
	short := w.time.unlimited && gap <= ObjectTime.HoldUp
	return !w.anyThread(func(t *sched.Thread) bool {
		return isRunnable(t) && (w.Revision > 1 && w.Bounded(t) || !t.Circling() && !short)
	})
}

// skipLongWait hurries a wait that has gone on through very many timers, and returns the next timer.
func (w *World) skipLongWait(next *Timer) *Timer {
	const endless, cycle = 20_000, 32
	switch stalled := w.time.stalled; {
	case stalled < endless || w.Revision == 1:
	case stalled%cycle == 0:
		w.time.era++
	case stalled%cycle == cycle-1:
		w.skipRepeats(never)
		return w.time.next()
	}
	return next
}

// OnTimersAlone reports whether, for a long while, only timers have kept the execution going.
func (w *World) OnTimersAlone() bool {
	const long = 200
	return w.time.stalled > long
}

// LiftLimit implements [sched.Timers].
func (w *World) LiftLimit() bool {
	before := w.time.unlimited
	w.time.unlimited = true
	return !before && w.time.next() != nil
}
