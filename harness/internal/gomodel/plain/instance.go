package plain

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/spec/history"
)

// The defaults for plain Go.
const (
	fill, stepLimit, executions = 400, 5000, 40_000
	// reprieve is how many steps an operation gets before it is taken to be endless.
	reprieve = 2_000_000
	// restAfter is how long operations poll before the judge is asked whether they are right to wait.
	restAfter = 300
	// harvest is how many executions a round goes on for after it has met a new race, to gather more.
	harvest = 300
)

// round is one search, in which the same plain accesses are steps throughout.
type round struct {
	*Subject
	*world.Findings
	// broken is set by the first violation, which the round then shrinks, and endless if that outlasted the reprieve.
	broken, endless bool
	// stale counts the executions since there has been a race at an access that is not a step.
	stale int
}

func (s *Subject) newRound(steps map[string]bool, forbidden world.RaceKind) *round {
	r := &round{Subject: s, Findings: world.NewFindings()}
	r.Forbidden = forbidden
	if len(steps) > 0 {
		r.Steps = steps
	}
	return r
}

func (r *round) subject() run.Subject {
	return run.Subject{
		Bind: r.Bind, Serial: true, Interchangeable: r.Shared, Fill: fill, StepLimit: stepLimit, Executions: executions,
		Open: func(m *sched.Machine, _ memory.Rules) run.Instance {
			m.RestAfter = restAfter
			return &instance{round: r, machine: m, world: world.New(m, r.Findings)}
		},
	}
}

// grown reports whether there has been a race at an access that is not a step.
func (r *round) grown() bool {
	for site := range r.Races {
		if !r.Steps[site] {
			return true
		}
	}
	return false
}

// instance is the subject on one machine.
type instance struct {
	*round
	machine *sched.Machine
	world   *world.World
	n       int
	handle  func(process int) any
}

func (i *instance) Begin(t *sched.Thread, w *generators.Workload) {
	i.machine.Reprieve = reprieve
	if i.endless {
		i.machine.Reprieve = 0 // the loop has had its chance
	}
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
		if slices.ContainsFunc(m.Threads, func(t *sched.Thread) bool { return t.Op() != sched.NoOp && t.OpSteps() > restAfter }) {
			outcome.Property = run.NoLivelock // the operation itself wakes again and again
		}
	}
	i.world.End()
	if len(i.Races) > 0 && i.Forbidden == 0 && i.grown() {
		i.stale++
	}
	switch {
	case outcome.Kind == run.Violated && outcome.Property == run.StepLimit:
		return run.Outcome{Kind: run.Undecided, Ending: outcome.Ending, Reason: run.StillRunning}
	case i.broken:
	case outcome.Kind == run.Violated:
		i.broken, i.endless = true, outcome.Ending == sched.Overrun && !outcome.Judged
	case outcome.Kind == run.Undecided && m.Fault.Kind == sched.Unsupported && len(m.History.Ops) == 0,
		outcome.Kind == run.Passed && i.stale > harvest:
		outcome.Kind = run.Invalid // this ends the round, whose result is not used
	}
	return outcome
}
