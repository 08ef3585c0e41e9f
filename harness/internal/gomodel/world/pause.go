package world

import (
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// pause is time that passes between calls. The processes wait, the other goroutines run until they block, and
// timers fire one by one. The processes go on together with what the last of them wakes.
type pause struct {
	active  bool
	until   time.Duration
	firings int
}

// longPause outlasts what most code keeps for a time.
const longPause = 25 * time.Hour

// BeforeCall comes before a process makes a call. It lets the search begin a pause, and waits for the end of one.
func (w *World) BeforeCall(t *sched.Thread) {
	v := &w.time
	if w.Time.Pauses == 0 || w.Revision == 1 || w.alone() && !v.used {
		return
	}
	g := w.attached(t)
	if w.launched && t.ID == 0 && len(w.machine.History.Ops) == 0 {
		t.Step() // for the constructor's goroutines to set their timers
		g.resume()
	}
	if w.Time.Settled {
		g.pauseUntil(v.now)
	}
	w.machine.Read(&v.spot.object)
	if v.used && !v.pause.active && v.pauses < w.Time.Pauses {
		g.mayPause()
	}
	g.awaitPause()
	if w.Time.Settled {
		g.pauseUntil(v.now)
	}
}

func (g *G) mayPause() {
	const mostTimers, longest = 3, 50 * 365 * 24 * time.Hour
	v := &g.world.time
	var ends []time.Duration
	for _, t := range g.world.Timers() {
		if len(ends) < mostTimers && t.when-v.now < longest && !slices.Contains(ends, t.when) {
			ends = append(ends, t.when)
		}
	}
	ends = append(ends, v.after(longPause))
	if answer := g.thread.Choose(sched.ChooseRare, 1+len(ends)); answer > 0 {
		if g.Tracing() {
			g.thread.Note(sched.Event{Access: "lets " + (ends[answer-1] - v.now).Round(time.Millisecond).String() + " pass before its next call"})
		}
		v.pauses++
		g.pauseUntil(ends[answer-1])
	}
}

func (g *G) pauseUntil(end time.Duration) {
	v := &g.world.time
	v.pause = pause{active: true, until: end}
	v.era++
	g.thread.Write(&v.spot.object, 0)
	g.awaitPause()
}

func (g *G) awaitPause() {
	for g.world.time.pause.active {
		g.await(&g.world.time.spot.object)
	}
}

// continuePause fires the next timer of the pause, or ends it.
func (w *World) continuePause() {
	const skipEvery, mostFirings = 3, 12
	v, p := &w.time, &w.time.pause
	if w.resumeSpinners() {
		return
	}
	if p.firings > 0 && p.firings%skipEvery == 0 {
		w.skipRepeats(p.until)
	}
	switch t := v.next(); {
	case w.anyThread(inCall) || w.anyThread(isRunnable) || p.until <= v.now || p.firings == mostFirings:
		p.active = false
	case t == nil || t.when > p.until+longPause:
		p.active = false
		w.Advance(p.until)
	default:
		p.active, p.firings = t.when < p.until, p.firings+1
		w.machine.ResetIdle()
		w.Advance(t.when)
	}
	if !p.active {
		w.working = 0
		w.machine.Write(&v.spot.object)
	}
}

// Paused reports whether the search has let time pass between calls in this execution.
func (w *World) Paused() bool { return w.time.pauses > 0 }
