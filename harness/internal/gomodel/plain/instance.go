package plain

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/spec/history"
)

const (
	// extraSteps is how many steps an operation gets before it is taken to be endless.
	extraSteps = 2_000_000
	// pollLimit is how long operations poll before the judge is asked whether they are right to wait.
	pollLimit = 300
	// gatherRaces is how many executions a round goes on for after it has met a new race, to meet more.
	gatherRaces = 300
)

// instance is the subject on one machine.
type instance struct {
	*round
	machine *sched.Machine
	world   *world.World
	n       int
	handle  func(process int) any
}

// Needs implements [run.Demanding].
func (i *instance) Needs() sched.Needs {
	needs := sched.Needs{Timers: i.world, ExtraSteps: extraSteps, PollLimit: pollLimit}
	if i.endless {
		needs.ExtraSteps = 0 // the loop has had its chance
	}
	return needs
}

func (i *instance) Begin(t *sched.Thread, w *generators.Workload) {
	i.n, i.handle = w.N, nil
	i.world.Begin(t, w.Entropy)
}

func (i *instance) Object(_ *sched.Thread, process int) any {
	if i.handle == nil {
		i.handle = i.New(i.n)
	}
	return i.handle(process)
}

func (i *instance) Enter(t *sched.Thread, _ *sched.Invocation) { i.world.Enter(t) }

func (i *instance) Leave(*sched.Thread, history.Value) { i.world.Leave() }

// Paths implements [run.Scout].
func (i *instance) Paths(execute func()) []uint64 { return i.world.Paths(execute) }

func (i *instance) Order(earlier, later *sched.Thread) { i.world.Order(earlier, later) }

func (i *instance) Inspect() run.Facts {
	return run.Facts{Identified: !i.Shared, Objects: i.world.Objects}
}

// Conclude implements [run.Concluder].
func (i *instance) Conclude(outcome run.Outcome) run.Outcome {
	m := i.machine
	world.Detach()
	if outcome.Property == run.NoPanic && m.Tracing {
		m.Fault.Value = fmt.Sprint(m.Fault.Value) // while the memory that it points to is as it was
	}
	if (outcome.Property == run.NoLivelock || outcome.Property == run.StepLimit) && i.world.OnTimersAlone() {
		outcome.Property = run.NoDeadlock
		if slices.ContainsFunc(m.Threads, func(t *sched.Thread) bool { return t.Op() != sched.NoOp && t.OpSteps() > pollLimit }) {
			outcome.Property = run.NoLivelock // the operation itself wakes again and again
		}
	}
	i.world.End()
	if len(i.Races) > 0 && i.Forbidden == 0 && i.foundNewRace() {
		i.sinceNewRace++
	}
	switch {
	case outcome.Kind == run.Violated && outcome.Property == run.StepLimit:
		return run.Outcome{Kind: run.Undecided, Ending: outcome.Ending, Reason: run.StillRunning}
	case i.shrinking:
	case outcome.Kind == run.Violated:
		i.shrinking, i.endless = true, outcome.Ending == sched.Overrun && !outcome.Judged
	case outcome.Kind == run.Undecided && m.Fault.Kind == sched.Unsupported && len(m.History.Ops) == 0,
		outcome.Kind == run.Passed && i.sinceNewRace > gatherRaces:
		outcome.Kind = run.Invalid // this ends the round, whose result is not used
	}
	return outcome
}
