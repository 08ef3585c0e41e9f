package testbody

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// violate ends the execution from outside its threads.
func (e *execution) violate(property, reason string, culprits []*world.G) {
	e.ending = &run.Outcome{Kind: run.Violated, Property: property}
	e.machine.Fault = sched.Fault{Reason: reason, Sites: e.whereabouts(culprits)}
	if len(culprits) > 0 {
		e.culprit = culprits[len(culprits)-1]
	}
	e.strands = slices.ContainsFunc(e.abandoned, func(c *world.Chan) bool {
		return slices.ContainsFunc(c.Waiters(), func(g *world.G) bool { return !e.isTest(g) })
	})
}

func (e *execution) whereabouts(goroutines []*world.G) []reports.Site {
	if !e.tracing {
		return nil
	}
	return world.Whereabouts(goroutines)
}

// adapt ends the execution, to run it again after the change to the limits.
func (e *execution) adapt(g *world.G, change func()) {
	change()
	e.ending, e.facts.Void, e.facts.Again = &run.Outcome{}, true, true
	g.Thread().Fail(sched.Fault{Kind: sched.Unsupported})
}

// judge has the last word on an execution whose threads have been unwound.
func (e *execution) judge(outcome run.Outcome) run.Outcome {
	ending := outcome.Ending
	outcome = e.sift(e.describe(outcome))
	outcome.Ending = ending
	if outcome.Kind == run.Passed && !e.facts.Void {
		e.longestPass = max(e.longestPass, e.turns, 1)
	}
	if outcome.Kind == run.Violated && !e.replaying && !e.tracing {
		const longestTrace = 100_000
		untraced := max(0, min(e.turns, e.limits.Turns)-longestTrace)
		if !e.convicted || untraced < e.limits.Untraced {
			e.limits.Untraced = untraced
		}
	}
	return outcome
}

// describe returns how the execution ended, and puts the reason for a violation in the machine's fault.
func (e *execution) describe(outcome run.Outcome) run.Outcome {
	fault := &e.machine.Fault
	if fault.Thread != nil {
		e.culprit, _ = fault.Thread.Local.(*world.G)
	}
	switch {
	case e.ending != nil:
		outcome = *e.ending
	case outcome.Ending == sched.Cut:
		e.facts.Void = true
	case outcome.Kind == run.Undecided && e.world.Unmodelled != "":
		outcome.Reason += ", which is not modelled"
	case outcome.Property == run.NoPanic && e.tracing:
		when := ""
		if e.root.ended {
			when = " after " + e.root.name + " had ended"
		}
		fault.Reason = fmt.Sprintf("%s panicked%s: %s.", fault.Thread.Name(), when, strings.TrimSuffix(fmt.Sprint(fault.Value), "."))
	}
	if e.race != nil && !e.facts.Void && !e.skips && (outcome.Kind == run.Passed || outcome.Property == world.NoLeak) {
		*fault = *e.race
		return run.Outcome{Kind: run.Violated, Property: world.RaceFree}
	}
	return outcome
}

// sift takes back what an execution cannot show, and fits the limits to it.
func (e *execution) sift(outcome run.Outcome) run.Outcome {
	const turnsToSpare, morePatience = 4, 16
	violated := outcome.Kind == run.Violated
	switch {
	case outcome.Kind == run.Undecided, e.facts.Void:
		return outcome
	case violated && e.hurried && !e.limits.Hurries && !e.outlasted && !e.options.Timing && outcome.Property != world.RaceFree:
		e.facts.Void = true
		if !e.settled && e.won == 0 {
			e.limits.Patience, e.facts.Again = e.limits.Patience*morePatience, true
		}
	case e.overtime.begun && !e.outlasted && (e.settled || !violated && max(e.turns, e.machine.Steps/2) > longestRecord):
		e.machine.Truncated = true
		e.facts.Void = violated
	case e.overtime.begun && !e.outlasted:
		e.limits.Turns, e.facts.Void, e.facts.Again = min(e.turns*turnsToSpare, mostCountingTurns), true, true
	case !violated:
		e.facts.Void = e.root.skipped && e.won > 0
	case e.collects && outcome.Property != world.RaceFree:
		return run.Outcome{Kind: run.Undecided, Reason: "the test asks for garbage to be collected and then fails, but no finalizer runs under the scheduler"}
	case e.options.Timing || outcome.Property == world.RaceFree:
		return outcome
	case e.won > 0 && !e.survivesWin(outcome.Property):
		e.facts.Void, e.excused = true, outcome.Property
		if e.outlasted && !e.settled {
			e.limits.Punctual, e.facts.Again = true, true
		}
	default:
		return outcome
	}
	return run.Outcome{}
}

// survivesWin reports whether a violation is the code's fault although a timer won its race. A watchdog that fires
// fails the test or panics, and what it guarded may never be done.
func (e *execution) survivesWin(property string) bool {
	const moment = time.Millisecond
	switch property {
	case world.NoLeak:
		if e.checkerFailed {
			return e.world.NextTimer() == nil && !slices.ContainsFunc(e.inspected, func(g *world.G) bool { return g.Thread().State() != sched.Waiting })
		}
		return !e.skips
	case run.NoDeadlock:
		return e.won <= moment && len(e.abandoned) == 0 || e.strands
	case run.NoPanic:
		_, misusesChannel := e.machine.Fault.Value.(world.RuntimeError)
		return misusesChannel
	default:
		return false
	}
}
