package world

import (
	"time"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// A hold-up is time that passes while goroutines could run. It matters only where the code looks at the clock or
// waits for a timer, so the search is asked there.
const (
	// mostHolds is how many hold-ups the search may choose in one execution.
	mostHolds = 2
	// leastTimeout is the shortest timer that loses a select against another case that is ready too. For it to
	// win, the goroutine would have to be held up for that long just before the select.
	leastTimeout = time.Millisecond
)

// charge takes a hold-up off the slack. The first revision limited each, and not their sum.
func (w *World) charge(d time.Duration) {
	if w.Revision > 1 && !w.machine.Literal { // a loop without end takes time without end
		w.time.slack -= max(d, 0)
	}
}

func (w *World) holdUp(d time.Duration) {
	w.charge(d)
	w.machine.Write(&w.time.spot.object)
	w.Advance(w.time.after(d))
}

func (g *G) chooseHoldUp(lengths ...time.Duration) {
	if answer := g.thread.Choose(sched.ChooseRare, 1+len(lengths)); answer > 0 {
		if g.Tracing() {
			g.Note("is held up for " + lengths[answer-1].String())
		}
		g.world.time.holds++
		g.world.holdUp(lengths[answer-1])
	}
}

// mayVaryReading lets the search make the clock coarse at its second reading, or hold the reader up.
func (g *G) mayVaryReading() {
	const shortPart = 4
	v := &g.world.time
	if v.readings == 2 && g.world.Time.HoldUp > 0 {
		v.coarse = g.thread.Choose(sched.ChooseRare, 2) == 1
		if v.coarse && g.Tracing() {
			g.Note("reads a clock that has not ticked since its last reading")
		}
	}
	switch {
	case !v.used || v.slack <= 0 || v.holds == mostHolds:
	case v.holds == 0:
		g.chooseHoldUp(v.slack, v.slack/shortPart)
	default:
		g.chooseHoldUp(v.slack)
	}
}

// mayHoldUntil reports whether a hold-up can last until the timer fires.
func (g *G) mayHoldUntil(t *Timer) bool {
	v := &g.world.time
	if t == nil || !t.armed || g.world.Time.HoldUp == 0 {
		return false
	}
	g.world.machine.Read(&v.spot.object)
	return t.when-v.now <= v.slack && v.holds < mostHolds
}

// Poll comes, within a step, before the goroutine looks whether a timer has fired. The timer may be nil.
func (g *G) Poll(t *Timer) {
	if !g.FirstRevision() && g.mayHoldUntil(t) {
		g.chooseHoldUp(t.when - g.world.time.now)
	}
}

// mayFireEarly lets the search start a thread whose only step is to bring the timer's time.
func (g *G) mayFireEarly(t *Timer, cases []Case) {
	w, v := g.world, &g.world.time
	if w.Time.MayWin != nil && t != nil && t.armed {
		w.Time.MayWin(g, t, cases)
		return
	}
	if !g.mayHoldUntil(t) || g.thread.Choose(sched.ChooseValue, 2) == 0 {
		return
	}
	v.holds++
	when := t.when
	var source reports.Source
	if g.Tracing() {
		source = sched.Caller()
	}
	g.thread.Spawn(func(thread *sched.Thread) {
		thread.Step()
		thread.Write(&v.spot.object, 0)
		if t.armed && t.when == when && when-v.now <= v.slack {
			if w.machine.Tracing {
				thread.Note(sched.Event{Access: "the timer of " + t.length.String() + " fires", Source: source})
			}
			w.holdUp(when - v.now)
		}
	}, true)
}

// isTimeout reports whether the timer, which may be nil, loses a select against another case that is ready.
func (w *World) isTimeout(t *Timer) bool {
	return t != nil && t.Period == 0 && t.length >= leastTimeout && w.Time.HoldUp > 0
}

func (w *World) hasTimedOut(t *Timer) bool {
	return w.isTimeout(t) && (t.Action == nil || w.time.now >= t.when)
}
