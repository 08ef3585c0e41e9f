package plain

import (
	"reflect"
	"sync/atomic"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// Budgets suit plain Go. Its operations are long, so that a sweep does not get far, and it has one worker.
var Budgets = run.Budgets{
	Fill: 400, StepLimit: 5000, Executions: 40_000, SweepExecutionShare: 10, SweepStepShare: 20, ShrinkSteps: 5_000_000,
}

// round is one search, in which the same plain accesses are steps throughout.
type round struct {
	*Subject
	*world.Findings
	*tuning
	leaks engine.Leaks
	// conclude, if set, has the last word on each execution.
	conclude func(*instance, run.Outcome) run.Outcome
	// executing is set during an execution, and so stays set if one had to be left behind.
	executing atomic.Bool
	// object is the type of the latest.
	object reflect.Type
	// shrinking is set by the first violation.
	shrinking bool
	// extraSteps is how many steps a call gets before it is taken to be endless: none, once it has had its chance.
	extraSteps int
	// optional is set if the verdict is known, and the round only looks for better evidence.
	optional bool
	// delayed is set if time passed in the latest execution, and judged if its history was wrong.
	delayed, judged bool
	// sinceNewRace counts the executions since there has been a race at an access that is not a step.
	sinceNewRace int
}

func (c *check) newRound(steps map[string]bool, forbidden world.RaceKind) *round {
	r := &round{Subject: c.Subject, Findings: world.NewFindings(), tuning: &c.tuning, extraSteps: extraSteps, leaks: c.options.Leaks}
	r.Forbidden, r.Common = forbidden, c.common
	if len(steps) > 0 {
		r.Steps = steps
	}
	return r
}

func (r *round) subject() run.Subject {
	budgets := Budgets
	budgets.StepLimit = max(budgets.StepLimit, r.stepLimit)
	return run.Subject{
		Bind: r.Bind, Interchangeable: r.Shared, Exclusive: true, UsesEntropy: true, Budgets: budgets, Edges: r.edges,
		Open: func(m *sched.Machine, _ memory.Rules) run.Instance {
			w := world.New(m, r.Findings)
			return &instance{round: r, machine: m, world: w, closing: closing{World: w, leaks: r.leaks, machine: m}}
		},
	}
}

// foundNewRace reports whether there has been a race at an access that is not a step.
func (r *round) foundNewRace() bool {
	for site := range r.Races {
		if !r.Steps[site] {
			return true
		}
	}
	return false
}

// obstacle says why the round's result cannot be trusted or is none, or returns "".
func (r *round) obstacle(result *reports.Result) string {
	switch {
	case result.Property == search.Repeatable:
		return "the code did not repeat itself under one schedule, so it depends on addresses, on state " +
			"outside its own packages, or on something else that is not modelled"
	case result.Verdict != reports.Violation && r.Unmodelled != "":
		return "the code " + r.Unmodelled + ", which is not modelled"
	case world.Residents.Load() > 0 && (result.Property == run.NoDeadlock || result.Property == run.NoLivelock):
		return "the code may be waiting for a goroutine that was started when its package was initialised"
	default:
		return ""
	}
}

// convicts reports whether the round's result is a violation that can be trusted.
func (r *round) convicts(result *reports.Result) bool {
	return result.Verdict == reports.Violation && r.obstacle(result) == ""
}

// With returns the subject of a search that keeps its own findings, and is no round of a check.
func (s *Subject) With(findings *world.Findings) run.Subject {
	r := &round{Subject: s, Findings: findings, tuning: &tuning{}}
	r.conclude = func(_ *instance, outcome run.Outcome) run.Outcome { return outcome }
	return r.subject()
}
