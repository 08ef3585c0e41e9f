package plain

import (
	"fmt"
	"reflect"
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
	// Judging a long history copies a state of its length at each call, which budgets must count.
	longHistory, callPairsPerStep = 512, 100
)

// instance is the subject on one machine.
type instance struct {
	*round
	machine *sched.Machine
	world   *world.World
	closing closing
	n       int
	handle  func(process int) any
	// unmodelledBefore is what earlier executions have met.
	unmodelledBefore string
}

// Needs implements [run.Demanding].
func (i *instance) Needs() sched.Needs {
	needs := sched.Needs{Timers: i.world, ExtraSteps: i.extraSteps, PollLimit: pollLimit, OwnGoroutines: true}
	if i.Closes() {
		needs.Timers = &i.closing
	}
	return needs
}

func (i *instance) Begin(t *sched.Thread, w *generators.Workload) {
	i.executing.Store(true)
	i.n, i.handle, i.unmodelledBefore = w.N, nil, i.Unmodelled
	i.closing.begin()
	i.world.Begin(t, w.Entropy)
}

func (i *instance) Object(_ *sched.Thread, process int) any {
	if i.handle == nil {
		i.handle = i.New(i.n)
	}
	object := i.handle(process)
	i.object, i.closing.object = reflect.TypeOf(object), object
	return object
}

// BeforeCall implements [run.Pauser].
func (i *instance) BeforeCall(t *sched.Thread) { i.world.BeforeCall(t) }

// Invoke implements [run.Receiver].
func (i *instance) Invoke(t *sched.Thread, object any, method string) {
	i.world.Invoke(t, object, method)
}

func (i *instance) Enter(t *sched.Thread, _ *sched.Invocation) { i.world.Enter(t) }

func (i *instance) Leave(*sched.Thread, history.Value) { i.world.Leave() }

// Paths implements [run.Scout].
func (i *instance) Paths(execute func()) []uint64 { return i.world.Paths(execute) }

func (i *instance) Order(earlier, later *sched.Thread) { i.world.Order(earlier, later) }

func (i *instance) Inspect() run.Facts {
	return run.Facts{Identified: !i.Shared, Objects: i.world.Objects, HeldFixed: i.world.HeldFixed(), Rare: i.world.ReachedRare()}
}

// Conclude implements [run.Concluder].
func (i *instance) Conclude(outcome run.Outcome) run.Outcome {
	defer i.executing.Store(false)
	m := i.machine
	world.Detach()
	if outcome.Property == run.NoPanic && m.Tracing {
		m.Fault.Value = fmt.Sprint(m.Fault.Value) // while the memory that it points to is as it was
	}
	outcome = i.excuse(i.diagnose(outcome))
	i.delayed, i.judged = i.world.Delayed(), outcome.Judged
	i.world.End()
	if calls := len(m.History.Ops); calls > longHistory {
		m.Steps += calls * calls / callPairsPerStep
	}
	if i.conclude != nil {
		return i.conclude(i, outcome)
	}
	return i.steer(outcome)
}

// diagnose tells apart the ways in which an execution can go on for too long.
func (i *instance) diagnose(outcome run.Outcome) run.Outcome {
	threads := i.machine.Threads
	wakesOften := func(t *sched.Thread) bool { return t.Op() != sched.NoOp && t.OpSteps() > pollLimit }
	switch {
	case outcome.Kind != run.Violated || outcome.Property != run.NoLivelock && outcome.Property != run.StepLimit:
	case i.Revision > 1 && i.world.Advancing():
		return run.Outcome{Kind: run.Undecided, Ending: outcome.Ending, Reason: run.StillRunning}
	case i.world.OnTimersAlone() && slices.ContainsFunc(threads, wakesOften):
		outcome.Property = run.NoLivelock
	case i.world.OnTimersAlone():
		outcome.Property = run.NoDeadlock
	case outcome.Property == run.StepLimit:
		return run.Outcome{Kind: run.Undecided, Ending: outcome.Ending, Reason: run.StillRunning}
	}
	return outcome
}

// excuse passes what is no fault of the code.
func (i *instance) excuse(outcome run.Outcome) run.Outcome {
	switch {
	case outcome.Kind == run.Passed && outcome.Ending == sched.Faulted:
		i.Unmodelled, i.Caveats[world.EndlessWaits] = i.unmodelledBefore, true
	case outcome.Kind == run.Violated && outcome.Judged && i.expires && i.world.Delayed():
		return run.Outcome{Ending: outcome.Ending}
	}
	return outcome
}

// steer ends a round that is of no more use, whose result is then not used, and notes the first violation.
func (i *instance) steer(outcome run.Outcome) run.Outcome {
	if len(i.Races) > 0 && i.Forbidden == 0 && i.foundNewRace() {
		i.sinceNewRace++
	}
	switch m := i.machine; {
	case i.shrinking:
	case outcome.Kind == run.Violated:
		i.shrinking = true
		if outcome.Ending == sched.Overrun && !outcome.Judged {
			i.extraSteps = 0
		}
	case outcome.Kind == run.Undecided && m.Fault.Kind == sched.Unsupported && len(m.History.Ops) == 0,
		outcome.Kind == run.Passed && i.sinceNewRace > gatherRaces:
		outcome.Kind = run.Invalid
	}
	return outcome
}
