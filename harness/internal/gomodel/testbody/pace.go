package testbody

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// limits are what an execution depends on besides its schedule. They grow to fit the test, and a replay keeps them.
type limits struct {
	// Turns is for how many the strategy is asked. After that comes overtime.
	Turns int
	// Patience is for how many turns goroutines may be busy before time passes all the same.
	Patience int
	// Hurries is set once the test is known not to end unless time is hurried.
	Hurries bool
	// Punctual is set once a test has hung after a timer won, which took a whole budget to learn. No timer wins then.
	Punctual bool
	// Untraced is how many turns at the start a trace leaves out, since it would not fit in memory.
	Untraced int
	// Stacks is set if the code looks at the stacks of its goroutines.
	Stacks bool
}

var firstLimits = limits{Turns: 10_000, Patience: 2048}

const (
	// mostTurns is the length at which an execution is given up, and briefOvertime what is enough once a loop has outlasted that.
	mostTurns, briefOvertime = 2_000_000, 30_000
	// mostCountingTurns is the same for one in which loops count towards their limits.
	mostCountingTurns = 16_000_000
	// mostWork is what one execution may be charged, since a step costs more the more goroutines there are.
	mostWork = 20_000_000
	// longestRecord is the most turns for which it is worth asking the strategy unless the execution fails.
	longestRecord = 500_000
	// stride is the number of turns between two looks at how the execution is getting on.
	stride = 1024
)

// pace counts the turns. In overtime it picks the threads itself, fairly and with no trace or record, to learn whether
// the test ever ends. If it does, the limit on turns was too low.
type pace struct {
	behind sched.Strategy
	turns  int
	// lastTurn holds, for each thread, the latest turn that it took or else the one in which it was started.
	lastTurn []int

	overtime struct {
		begun             bool
		schedule, choices int // the lengths of the record when it began
		random            mix.Rand
		thread            *sched.Thread
		burst             int
		// circling counts the turns of threads that went in circles, and ticks the times that time passed.
		circling, ticks int
	}
}

// Pick implements [sched.Strategy].
func (e *execution) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	const enabledPerStep, threadsPerStep = 32, 256
	e.meetThreads()
	e.turns++
	if e.tracing && e.turns <= e.limits.Untraced {
		m.Tracing = e.turns == e.limits.Untraced
	}
	m.Steps += len(enabled)/enabledPerStep + len(m.Threads)/threadsPerStep // for the strategy, and for vector clocks
	if e.turns%stride == 0 {
		e.takeStock(enabled)
		if e.ending != nil {
			return nil
		}
		enabled = m.Enabled()
		e.meetThreads()
	}
	var t *sched.Thread
	if e.turns > e.limits.Turns {
		t = e.pickInOvertime(enabled)
	} else {
		t = e.behind.Pick(m, enabled)
	}
	if t != nil {
		e.lastTurn[t.ID] = e.turns
	}
	return t
}

func (e *execution) meetThreads() {
	for len(e.lastTurn) < len(e.machine.Threads) {
		e.lastTurn = append(e.lastTurn, e.turns)
	}
}

// Choose implements [sched.Strategy].
func (e *execution) Choose(t *sched.Thread, kind sched.Choice, n int) int {
	switch {
	case !e.overtime.begun:
		return e.behind.Choose(t, kind, n)
	case kind == sched.ChooseValue:
		return e.overtime.random.Intn(n)
	default:
		return 0
	}
}

func (e *execution) pickInOvertime(enabled []*sched.Thread) *sched.Thread {
	const longestBurst = 256
	o, m := &e.overtime, e.machine
	if !o.begun {
		o.begun, o.schedule, o.choices, m.Tracing = true, len(m.Schedule), len(m.Choices), false
	}
	e.forgetOvertime()
	o.burst--
	if o.burst < 0 || o.thread.State() != sched.Runnable {
		o.thread, o.burst = enabled[o.random.Intn(len(enabled))], o.random.Skewed(longestBurst)
	}
	if o.thread.Circling() {
		o.circling++
	}
	return o.thread
}

func (e *execution) forgetOvertime() {
	if o, m := &e.overtime, e.machine; o.begun {
		m.Schedule, m.Choices = m.Schedule[:o.schedule], m.Choices[:o.choices]
	}
}

// takeStock is called every so many turns.
func (e *execution) takeStock(enabled []*sched.Thread) {
	e.beat()
	last := mostTurns
	if e.convicted && !e.tracing {
		last = min(last, e.limits.Turns+briefOvertime)
	}
	switch {
	case e.machine.Steps > mostWork && !e.replaying && !e.tracing:
		e.ending = &run.Outcome{Kind: run.Undecided, Reason: fmt.Sprintf("one execution was given up as too costly, after %d steps of %d goroutines", e.turns, len(e.machine.Threads))}
	case e.root.ended:
		e.drainBusily(e.turns >= last)
	case e.turns >= last && (last < mostTurns || e.turns >= mostCountingTurns || !e.counts()):
		e.giveUp()
	}
	if e.ending == nil {
		e.mayHurry(enabled)
	}
}

// whenIdle is called when no thread can run. It reports whether the execution goes on.
func (e *execution) whenIdle() bool {
	if e.resumeSpinners() {
		return true
	}
	e.rest(e.turns, e.world.Readings())
	if len(e.idlers) > 0 {
		last := len(e.idlers) - 1
		e.idlers[last].Wake()
		e.idlers = e.idlers[:last]
		return true
	}
	if e.world.NextTimer() == nil {
		e.comeToRest()
		return false
	}
	if e.root.ended {
		e.drainIdly()
	}
	if e.overtime.begun {
		e.overtime.ticks++
	}
	return e.ending == nil && (len(e.machine.Enabled()) > 0 || e.passTime())
}

// resumeSpinners lets those go on that were parked for going in circles: a loop may count its rounds, and while it
// runs, time does not pass freely.
func (e *execution) resumeSpinners() (resumed bool) {
	for _, t := range e.machine.Threads {
		if t.State() == sched.Spinning {
			t.KeepSpinning()
			resumed = true
		}
	}
	return resumed
}

// comeToRest ends an execution in which nothing can happen any more.
func (e *execution) comeToRest() {
	if e.root.ended {
		e.endDrain(e.unwaived(func(*world.G) bool { return true }))
		return
	}
	e.violate(run.NoDeadlock, e.root.name+" can never end: every goroutine is blocked, and no timer is set.", e.world.Goroutines())
}

// giveUp ends an execution in which the test has gone on for too long.
func (e *execution) giveUp() {
	const manyTicks, shortPart = 200, 8
	o, living := &e.overtime, e.world.Goroutines()
	overtime := e.turns - e.limits.Turns
	moving := slices.DeleteFunc(slices.Clone(living), func(g *world.G) bool { return !e.movedSince(g, e.turns-overtime/2) })
	onTimers, othersEnd := o.ticks > manyTicks, e.longestPass > 0 && e.longestPass < mostTurns/shortPart
	switch {
	case e.limits.Patience > mostPatience && !e.settled:
		e.limits.Patience, e.limits.Hurries = mostPatience, true
		e.ending, e.facts.Void, e.facts.Again = &run.Outcome{}, true, true
	case e.limits.Turns > longestRecord, e.turns >= mostCountingTurns, !onTimers && !othersEnd && 2*o.circling < overtime && !e.convicted:
		e.ending = &run.Outcome{Kind: run.Undecided, Reason: "the test was still running after millions of steps. " +
			"It was not seen to go in circles, so it may be endless or only very long"}
	case onTimers && !slices.ContainsFunc(moving, e.isTest):
		e.violate(run.NoDeadlock, e.root.name+" stayed blocked for as long as the run went on, while only timers woke other goroutines.",
			slices.DeleteFunc(living, func(g *world.G) bool { return slices.Contains(moving, g) }))
	default:
		e.violate(run.NoLivelock, e.root.name+" did not end: "+world.Listed(moving, "was", "were")+
			" still running after two million steps, in which every goroutine had its turns.", living)
	}
	e.outlasted = true
}

// counts reports whether some goroutine has lately gone round a loop that has a bound, and no other.
func (e *execution) counts() bool {
	const lately = 64 * stride
	return slices.ContainsFunc(e.world.Goroutines(), func(g *world.G) bool { return e.movedSince(g, e.turns-lately) && e.world.Bounded(g.Thread()) })
}

func (e *execution) movedSince(g *world.G, turn int) bool {
	id := g.Thread().ID
	return id >= len(e.lastTurn) || e.lastTurn[id] > turn
}
