package testbody

import (
	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// instance is a test body on one machine. It implements [run.Body].
type instance struct {
	*search
	machine *sched.Machine
	world   *world.World
	latest  *execution
	beat    func()
}

// execution is one run of the body. It is the world's host, and stands in front of the strategy.
type execution struct {
	*instance
	// tracing is set if the execution began with tracing on.
	tracing bool
	root    *test
	tests   []*test
	names   map[string]int
	helpers map[string]bool
	// skips is set once any test has skipped itself, collects once the code has asked for garbage to be collected.
	skips, collects bool
	processSaved    bool

	bubble *bubble
	// idlers wait for all others to block.
	idlers []*world.G
	// inspector has looked at the stacks of the inspected.
	inspector     *world.G
	inspected     []*world.G
	checkerFailed bool

	pace
	haste
	drain
	// ending is the outcome, if the execution was ended from outside its threads.
	ending *run.Outcome
	// culprit is a goroutine that a violation is about.
	culprit *world.G
	facts   run.BodyFacts
}

// Needs implements [run.Demanding].
func (i *instance) Needs() sched.Needs { return sched.Needs{Timers: i, OwnGoroutines: true} }

// Begin runs the test, and then waits for ever, so that the execution lasts for as long as other goroutines do.
func (i *instance) Begin(t *sched.Thread, w *generators.Workload) {
	e := &execution{instance: i, tracing: i.machine.Tracing}
	i.latest, i.world.Host = e, e
	i.world.Time = world.TimePolicy{Tick: 1, MayWin: e.offer}
	i.world.KeepStacks = e.tracing || i.limits.Stacks || len(i.waived()) > 0
	if e.tracing {
		e.helpers, i.world.Shown = map[string]bool{}, i.racesToShow()
		i.output.keep()
	}
	i.world.Begin(t, w.Entropy)
	i.machine.Interpose(func(behind sched.Strategy) sched.Strategy {
		e.behind = behind
		return e
	})
	g := world.Current()
	g.AllowExit()
	if i.Captures {
		g.Global()
	}
	e.overtime.random = mix.Rand(w.Entropy)
	e.root = &test{execution: e, name: i.options.Name}
	e.root.run(g, i.Body, func() {
		e.beginDrain()
		if g.Tracing() && len(e.world.Goroutines()) > 1 {
			t.Note(sched.Event{Access: e.root.name + " ends", Kind: reports.End})
		}
		g.Park()
	})
}

// FireNext implements [sched.Timers].
func (i *instance) FireNext() bool { return i.latest.whenIdle() }

// LiftLimit implements [sched.Timers].
func (*instance) LiftLimit() bool { return false }

// Latest implements [run.Body].
func (i *instance) Latest() run.BodyFacts { return i.latest.facts }

// Beat implements [run.Body].
func (i *instance) Beat(beat func()) { i.beat = beat }

// Settle implements [run.Body].
func (i *instance) Settle() { i.settled = true }

// Conclude implements [run.Concluder].
func (i *instance) Conclude(outcome run.Outcome) run.Outcome {
	e := i.latest
	world.Detach()
	i.output.pause()
	e.forgetOvertime()
	outcome = e.judge(outcome)
	e.facts.Drew, e.facts.Skipped = len(i.world.HeldFixed()) > 0, e.root.skipped
	i.world.End()
	if outcome.Kind == run.Violated {
		onlyWeSee := outcome.Property == world.RaceFree || outcome.Property == world.NoLeak && !e.checkerFailed
		i.convicted, i.failedItself, i.culpritTest = true, !e.root.ended && !onlyWeSee, e.subtestOf(e.culprit)
	}
	return outcome
}

func (i *instance) Inspect() run.Facts { return run.Facts{Objects: i.world.Objects} }

// A body has no object and no calls.

func (*instance) Object(*sched.Thread, int) any          { return nil }
func (*instance) Enter(*sched.Thread, *sched.Invocation) {}
func (*instance) Leave(*sched.Thread, history.Value)     {}
func (*instance) Order(_, _ *sched.Thread)               {}

// Collects implements [world.Host].
func (e *execution) Collects() { e.collects = true }
