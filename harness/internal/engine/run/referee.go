package run

import (
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/properties"
)

// Referee is an [Instance] that judges its executions in place of the specification. It is asked when an
// execution is over, so it may run the subject itself.
type Referee interface {
	// Rule is given the outcome as if every history were right and no call might wait, and returns the true one.
	// Unless final, calls that stood still were not made to prove it, and a violation has the execution run again.
	Rule(outcome Outcome, final bool) Outcome
	// Explain accounts for the latest violation that Rule called Judged.
	Explain() properties.Explanation
}

// Execute runs the loaded workload once. The machine describes the execution until the next.
func (r *Runner) Execute(strategy sched.Strategy) Outcome {
	referee, ok := r.Instance.(Referee)
	if !ok {
		return r.execute(strategy)
	}
	// Most calls that stand still are right to, and it takes thousands of steps to prove that they do.
	r.hasty = true
	outcome := r.execute(strategy)
	r.hasty = false
	final := outcome.Ending != sched.Stuck && outcome.Ending != sched.Overrun
	outcome = referee.Rule(outcome, final)
	if final || outcome.Kind != Violated {
		return outcome
	}
	m := r.Machine
	return referee.Rule(r.execute(&again{slices.Clone(m.Schedule), slices.Clone(m.Choices), strategy}), true)
}

// Explain accounts for a violation that the latest history shows.
func (r *Runner) Explain() properties.Explanation {
	if referee, ok := r.Instance.(Referee); ok {
		return referee.Explain()
	}
	return r.explainHistory()
}

// explainHistory gives a long history fewer states, since each may be as large as it is long. The evidence then
// has more operations, but is still true.
func (r *Runner) explainHistory() properties.Explanation {
	const fewOperations, effort = 64, 10_000_000
	h := &r.Machine.History
	if len(h.Ops) > fewOperations {
		defer r.Judge.SetLimits(properties.Limits{})
		left := effort / len(h.Ops)
		r.Judge.SetLimits(properties.Limits{Poll: func(states int) bool { left += states; return true }})
		_, _ = r.Judge.Decide(h) // Explain begins by doing this again
		r.Judge.SetLimits(properties.Limits{Poll: func(states int) bool { left -= states; return left > 0 }})
	}
	return r.Judge.Explain(h)
}

// again repeats the answers of an execution, and then lets its strategy go on.
type again struct {
	turns    []sched.Turn
	choices  []int
	strategy sched.Strategy
}

func (a *again) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if len(a.turns) == 0 {
		return a.strategy.Pick(m, enabled)
	}
	i := slices.IndexFunc(enabled, func(t *sched.Thread) bool { return t.ID == int(a.turns[0].Thread) })
	a.turns = a.turns[1:]
	if i < 0 {
		return nil
	}
	return enabled[i]
}

func (a *again) Choose(t *sched.Thread, kind sched.Choice, n int) int {
	if len(a.choices) == 0 {
		return a.strategy.Choose(t, kind, n)
	}
	answer := min(a.choices[0], n-1)
	a.choices = a.choices[1:]
	return answer
}
