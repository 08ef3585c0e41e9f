package plain

import (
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
	// shrinking is set by the first violation, and endless if that outlasted the extra steps.
	shrinking, endless bool
	// sinceNewRace counts the executions since there has been a race at an access that is not a step.
	sinceNewRace int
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
		Bind: r.Bind, Interchangeable: r.Shared, Exclusive: true, UsesEntropy: true, Budgets: Budgets,
		Open: func(m *sched.Machine, _ memory.Rules) run.Instance {
			return &instance{round: r, machine: m, world: world.New(m, r.Findings)}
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
