package fair

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/evidence"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/reports"
)

// Trace runs the path and one round of the loop with tracing, on a runner from [NewRunner].
func (l *Lasso) Trace(r *run.Runner) *evidence.Trace {
	r.Load(l.unrolled(r.Spec, 2), true)
	return evidence.Run(r, l.Record)
}

// Counterexample describes the violation, given its lasso's trace.
func (v *Violation) Counterexample(trace *evidence.Trace) *reports.Counterexample {
	c := trace.Looping(v.start, v.Rounds)
	c.Minimal = v.Minimal
	var who []string
	for _, i := range v.Victims {
		op := &c.Timeline.Ops[i]
		op.Culprit, op.Fate = true, reports.Blocked
		if slices.ContainsFunc(c.Steps, func(step reports.Step) bool { return step.Op == i && step.Time > v.start }) {
			op.Fate = reports.Looping
		}
		who = append(who, op.Text+" of "+c.Timeline.Lanes[op.Process])
	}
	c.Reason = fmt.Sprintf(v.reason(), strings.Join(who, " and ")) +
		fmt.Sprintf(" The loop was run %d times, and went the same way each time.", v.Rounds)
	return c
}

func (v *Violation) reason() string {
	const isFair = " The loop is fair: in each round every process that can step does, and nobody keeps what it holds."
	switch {
	case v.Property == run.FirstComeFirstServed:
		return "%s never gets to the end of its doorway: it goes on taking steps in the loop shown. A doorway must end " +
			"within a bounded number of steps, whatever the others do, so the mark belongs before any waiting."
	case v.Served > 0:
		return "%s never returns, while other calls do so again and again in the loop shown." + isFair
	default:
		return "No call returns any more: %s can go round the loop shown for ever, and the specification gives no reason to wait." + isFair
	}
}
