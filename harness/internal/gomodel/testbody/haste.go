package testbody

import (
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// Time passes when no goroutine can run, so a test may count on others being done when its sleep ends or its watchdog
// fires. There are two exceptions, after which only some findings are trusted: the search may let a timer win its
// race, and time is hurried when goroutines stay busy for very long.

const (
	// mostEarly is how many timers of one execution the search may let win.
	mostEarly = 3
	// briefest is the shortest sleep by which a test may mean to wait for others.
	briefest = 50 * time.Microsecond
	// mostPatience is where hurrying is taken for what Go would do, if the test does not end with more.
	mostPatience = 1 << 19
)

// haste is what an execution knows of time that passed while goroutines could run.
type haste struct {
	// started is set once the code has started a goroutine, and startsTest while a subtest is being started.
	started, startsTest bool
	early               int
	// won is the time that timers which won have skipped, and hurried is set once time has been hurried.
	won     time.Duration
	hurried bool
	// pauses holds the timers that a goroutine waits for and nothing else, and offered the deadlines that have had their chance.
	pauses, offered []*world.Timer
	// abandoned holds the channels that a test gave up waiting for when a timer won.
	abandoned []*world.Chan
	// strands is set if the execution ended with another goroutine blocked on one of them.
	strands bool
	// race is the first since time was skipped. It counts only if the test goes on to pass.
	race *sched.Fault

	// busySince is the turn at which time last passed, when the clock had been read so often.
	busySince, readings int
	// leap is how far time was last hurried, in this busy spell.
	leap time.Duration
}

func (h *haste) rest(turn, readings int) { h.busySince, h.readings, h.leap = turn, readings, 0 }

// passTime fires the next timer, and those that are due so soon after it that Go could not keep them apart.
func (e *execution) passTime() bool {
	const together = time.Microsecond
	if !e.world.FireNext() {
		return false
	}
	end := e.world.Elapsed() + together
	for t := e.world.NextTimer(); t != nil && t.When() <= end && e.bubble == nil; t = e.world.NextTimer() {
		e.world.Advance(t.When())
	}
	return true
}

// Starts implements [world.Host]. A deadline may be waited for through contexts that are derived from its own.
func (e *execution) Starts(g *world.G) {
	const cost = 10
	e.machine.Steps += cost
	if e.startsTest {
		e.startsTest = false
		return
	}
	e.started = true
	if e.world.NextTimer() == nil {
		return
	}
	for _, t := range e.world.Timers() {
		if t.Chan != nil && t.Action != nil && !slices.Contains(e.offered, t) {
			e.offered = append(e.offered, t)
			e.offer(g, t, nil)
		}
	}
}

// offer lets the search start a thread whose only step is to fire the timer.
func (e *execution) offer(g *world.G, t *world.Timer, cases []world.Case) {
	if (t.Sleeper() || len(cases) == 1) && t.Length() >= briefest && !e.options.Timing {
		e.pauses = append(slices.DeleteFunc(e.pauses, func(old *world.Timer) bool { return !old.Armed() || old == t }), t)
		return
	}
	startsGoroutine := t.Chan == nil && !t.Sleeper()
	matters := e.started || startsGoroutine || e.options.Timing || len(e.tests) > 1 && e.hasParallel()
	if !matters || e.limits.Punctual || e.bubble != nil || e.early == mostEarly || g.Thread().Choose(sched.ChooseRare, 2) == 0 {
		return
	}
	e.early++
	when, source := t.When(), reports.Source{}
	if g.Tracing() {
		source = sched.Caller()
	}
	var channels []*world.Chan
	for _, c := range cases {
		if c.Chan != nil && e.isTest(g) {
			channels = append(channels, c.Chan)
		}
	}
	g.Thread().Spawn(func(thread *sched.Thread) {
		thread.Step()
		e.world.TouchClock()
		if !t.Armed() || t.When() != when || e.bubble != nil {
			return
		}
		if e.machine.Tracing {
			thread.Note(sched.Event{Thread: "clock", Op: sched.NoOp, Access: "the timer of " + t.Length().String() + " fires", Source: source})
		}
		e.abandoned = append(e.abandoned, channels...)
		e.win(t)
	}, true)
}

func (e *execution) hasParallel() bool {
	return slices.ContainsFunc(e.tests, func(t *test) bool { return t.parallel && t.parent != nil })
}

// win brings the timer's time. Sleeps are not cut short by that: Go lets them last longer than they were asked to.
func (e *execution) win(t *world.Timer) {
	skipped := max(t.When()-e.world.Elapsed(), 1)
	for _, pause := range e.pauses {
		if pause != t && pause.Armed() {
			pause.Postpone(skipped)
		}
	}
	e.won += skipped
	e.world.Advance(t.When())
}

// mayHurry lets time pass, by ever longer leaps, if goroutines have long been busy, each has had turns, and any looks to the clock.
func (e *execution) mayHurry(enabled []*sched.Thread) {
	const shortest, longest, growth, laterPart = time.Millisecond, time.Hour, 4, 8
	wait := e.limits.Patience
	if e.leap > 0 {
		wait = max(firstLimits.Patience, wait/laterPart)
	}
	next := e.world.NextTimer()
	if e.turns-e.busySince < wait || e.bubble != nil || next == nil && e.world.Readings() == e.readings ||
		slices.ContainsFunc(enabled, func(t *sched.Thread) bool { return e.lastTurn[t.ID] < e.turns-wait }) {
		return
	}
	leap := min(max(shortest, e.leap*growth), longest)
	to := e.world.Elapsed() + leap
	if next != nil && e.leap == 0 {
		to = min(to, next.When())
	}
	if next != nil && e.world.Readings() == e.readings {
		to = max(to, next.When())
	}
	e.rest(e.turns, e.world.Readings())
	e.leap, e.hurried = leap, true
	e.world.TouchClock()
	e.world.Advance(to)
}

// Defers implements [world.Host]. A race may be only a part of what a watchdog does before it fails the test.
func (e *execution) Defers(race sched.Fault) bool {
	if e.options.Timing || e.won == 0 && !e.hurried {
		return false
	}
	if e.race == nil && !e.overtime.begun {
		e.race = &race
	}
	return true
}
