package world

import (
	"cmp"
	"slices"
	"time"
)

// Timer does something at a virtual time.
type Timer struct {
	// Chan, if set, is what goroutines wait on for the timer. It gets the time unless there is an Action.
	Chan *Chan
	// Action is given the clock of the goroutine that set the timer. It runs on no goroutine.
	Action func(Clock)
	// Period makes the timer a ticker.
	Period time.Duration

	when, length   time.Duration
	armed, sleeper bool
	clock          Clock
	era            int // in which it was last armed or fired
}

// When returns the time since the epoch at which the timer is due.
func (t *Timer) When() time.Duration { return t.when }

// Length returns the duration that the timer was set to.
func (t *Timer) Length() time.Duration { return t.length }

// Armed reports whether the timer has yet to fire.
func (t *Timer) Armed() bool { return t.armed }

// Sleeper reports whether the timer ends a sleep.
func (t *Timer) Sleeper() bool { return t.sleeper }

// bufferedTimers is set if the program has the timers of Go 1.22 and before, whose channels keep a stale time.
var bufferedTimers = func() bool {
	t := time.NewTimer(time.Hour)
	defer t.Stop()
	return cap(t.C) > 0
}()

// TimerBuffer returns the capacity that the channel of a timer has.
func TimerBuffer() int {
	if bufferedTimers {
		return 1
	}
	return 0
}

func (g *G) keepsStaleTimes() bool { return bufferedTimers && !g.FirstRevision() }

// Set arms the timer, within a step. It reports whether the timer had yet to be heard from.
func (g *G) Set(t *Timer, d time.Duration) bool {
	pending := g.Stop(t)
	g.arm(t, d)
	if t.Chan == nil || len(t.Chan.waiters) > 0 || t.Action != nil && g.world.Host != nil {
		g.mayFireEarly(t, nil)
	}
	return pending
}

func (g *G) arm(t *Timer, d time.Duration) {
	v := &g.world.time
	t.when, t.length, t.armed, t.clock, t.era = v.after(d), d, true, nil, v.era
	g.Release(&t.clock)
	if t.Chan != nil {
		t.Chan.timer = t
	}
	if limit := g.world.Time.HoldUp; limit > 0 && d > limit {
		g.Caveat(LongTimers)
	}
	v.timers, v.used = append(v.timers, t), true
	v.alarms++
	g.Elapse(0)
}

// Stop disarms the timer, within a step. It reports whether the timer had yet to be heard from.
func (g *G) Stop(t *Timer) bool {
	if t.Chan != nil && g.keepsStaleTimes() {
		g.Poll(t)
	}
	pending := t.armed
	g.world.Disarm(t)
	if c := t.Chan; c != nil && len(c.buffer) > 0 && !g.keepsStaleTimes() {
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

func (t *Timer) hasEffect() bool { return t.Action != nil || len(t.Chan.buffer) == 0 }

// Timers returns the armed timers that would have an effect, the earliest first.
func (w *World) Timers() []*Timer {
	timers := slices.DeleteFunc(slices.Clone(w.time.timers), func(t *Timer) bool { return !t.hasEffect() })
	slices.SortStableFunc(timers, func(a, b *Timer) int { return cmp.Compare(a.when, b.when) })
	return timers
}

// next returns the first timer that would have an effect, or nil.
func (v *virtualTime) next() (first *Timer) {
	for _, t := range v.timers {
		if t.hasEffect() && (first == nil || t.when < first.when) {
			first = t
		}
	}
	return first
}

// Advance sets the clock, and fires the timers that are due.
func (w *World) Advance(to time.Duration) {
	v := &w.time
	v.now = max(v.now, to)
	for t := v.next(); t != nil && t.when <= v.now; t = v.next() {
		w.fire(t)
	}
	for i := len(v.timers) - 1; i >= 0; i-- { // a time that has no room is dropped
		if t := v.timers[i]; t.when <= v.now {
			w.rearm(t)
		}
	}
}

// rearm sets a timer that is due for its next tick, if it has one.
func (w *World) rearm(t *Timer) {
	if t.Period > 0 {
		t.when += ((w.time.now-t.when)/t.Period + 1) * t.Period
	} else {
		w.Disarm(t)
	}
}

func (w *World) fire(t *Timer) {
	due := t.when
	t.era = w.time.era
	w.rearm(t)
	if t.Action != nil {
		t.Action(t.clock)
		return
	}
	c := t.Chan
	c.buffer = append(c.buffer, message{Epoch.Add(due + w.Time.Shift), t.clock})
	w.machine.Write(&c.spot.object)
	if g, receive := c.serve(false); g != nil {
		c.pop(g, receive)
	}
}

// skipRepeats moves the clock, and with it the timers of this era, to just before the limit or the first other timer.
func (w *World) skipRepeats(limit time.Duration) {
	v, next := &w.time, w.time.next()
	for _, t := range v.timers {
		if t.era != v.era && t.hasEffect() {
			limit = min(limit, t.when)
		}
	}
	if next == nil || limit == never || limit <= next.when+next.length {
		return
	}
	skip := limit - next.when - next.length
	for _, t := range v.timers {
		if t.era == v.era {
			t.when = min(t.when+skip, never)
		}
	}
	v.now += skip
	w.Caveats[SkippedTicks] = true
}
