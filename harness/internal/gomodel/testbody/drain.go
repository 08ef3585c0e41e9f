package testbody

import (
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// drain is the part of an execution after the test's end, in which goroutines and timers run on. Some may do that for
// ever, so it is cut into rounds, and ends when every goroutine that is left has lately moved.
type drain struct {
	// rounds holds the turn at which each began.
	rounds []int
	ticks  int
	// since is the time at which the latest round began.
	since time.Duration
	// read is how often the clock had been read by then.
	read int
	// outlasted is set if the execution was ended for its length.
	outlasted bool
}

const (
	ticksPerRound, fewestRounds, mostIdleRounds = 32, 3, 64
	// mostTimerRounds is for how long the drain goes on for the sake of timers alone.
	mostTimerRounds = 12
)

func (e *execution) beginDrain() {
	e.rounds, e.since = []int{e.turns}, e.world.Elapsed()
	e.rest(e.turns, e.world.Readings())
}

// drainIdly comes before time passes.
func (e *execution) drainIdly() {
	e.ticks++
	if e.ticks%ticksPerRound == 0 {
		e.endRound(e.ticks >= mostIdleRounds*ticksPerRound)
	}
}

// drainBusily comes every so many turns.
func (e *execution) drainBusily(isLast bool) {
	const turnsPerRound = 2 * stride
	if isLast || e.turns-e.rounds[len(e.rounds)-1] >= turnsPerRound {
		e.endRound(isLast)
	}
}

func (e *execution) endRound(isLast bool) {
	halfway := e.rounds[len(e.rounds)/2]
	still := e.unwaived(func(g *world.G) bool {
		t := g.Thread()
		return t.State() == sched.Waiting && !e.movedSince(g, halfway) || t.State() != sched.Waiting && t.Circling() && e.world.NextTimer() == nil
	})
	slow, polled := e.slowTimer(), e.world.Readings() > e.read
	e.read = e.world.Readings()
	e.rounds, e.since = append(e.rounds, e.turns), e.world.Elapsed()
	timersDone := slow == nil || slow.Period > 0 || len(e.rounds) > mostTimerRounds
	switch {
	case isLast:
		e.outlasted = len(still) > 0
		e.endDrain(still)
	case len(still) == 0 && timersDone && len(e.rounds) >= fewestRounds:
		e.runsOn = e.runsOn || len(e.unwaived(func(*world.G) bool { return true })) > 0
		e.endDrain(nil)
	case slow != nil && len(e.machine.Enabled()) == 0:
		e.world.TouchClock()
		e.world.Advance(slow.When() - 1) // the ticks in between are dropped
	case polled && len(still) > 0 && len(e.machine.Enabled()) == 0: // a deadline may be polled for
		const mostDoublings = 20
		e.world.TouchClock()
		e.world.Advance(e.world.Elapsed() + time.Second<<min(len(e.rounds), mostDoublings))
	}
}

// slowTimer returns the first timer that has been waiting for all of the latest round, or nil.
func (e *execution) slowTimer() *world.Timer {
	timers := e.world.Timers()
	if i := slices.IndexFunc(timers, func(t *world.Timer) bool { return t.When()-t.Length() <= e.since }); i >= 0 {
		return timers[i]
	}
	return nil
}

// unwaived returns those of the goroutines that are left, that the function picks, and that may not be left.
func (e *execution) unwaived(picks func(*world.G) bool) []*world.G {
	if e.options.Leaks.AllWaived || e.root.skipped {
		return nil
	}
	waived := e.waived()
	return slices.DeleteFunc(e.world.Goroutines(), func(g *world.G) bool {
		return g == e.root.g || !picks(g) || slices.Contains(e.inspected, g) || g.In(waived)
	})
}

func (e *execution) endDrain(leaked []*world.G) {
	if len(leaked) == 0 {
		e.ending = &run.Outcome{}
		return
	}
	fate := "blocked for ever"
	if !slices.ContainsFunc(leaked, func(g *world.G) bool { return g.Thread().State() == sched.Waiting }) {
		fate = "spinning for ever"
	} else if e.outlasted {
		fate = "still blocked after others have run on for a long time"
	}
	e.violate(world.NoLeak, e.root.name+" has ended, but "+world.Listed(leaked, "is", "are")+" "+fate+".", leaked)
}
