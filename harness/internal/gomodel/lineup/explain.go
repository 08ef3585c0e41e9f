package lineup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

// Explain says why the results of an execution are a Damage or a Glimpse.
func (j *Judge) Explain(s *spec.Spec, e *Execution, kind Kind) properties.Explanation {
	const mostShown, longResult = 3, 60
	q, relaxed, _ := j.questionsOfResults(e)
	if kind == Damage {
		q = relaxed
	}
	if j.ask(q) != no {
		return properties.Explanation{Culprit: -1, Reason: "No order of these calls was found that gives their results."}
	}
	best := q.tried[0]
	explanation := properties.Explanation{Culprit: best.order[best.culprit]}
	lines := []string{"Made one at a time, these calls do not give these results in any order that the timeline allows."}
	for _, f := range q.tried[:min(mostShown, len(q.tried))] {
		if line := q.tell(s, f); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if more := len(q.tried) - mostShown; more > 0 {
		lines = append(lines, fmt.Sprintf("The other orders (%d) fail too.", more))
	}
	if kind == Glimpse {
		lines = append(lines, "Only a call that changes nothing saw this, while another was under way. That is no fault "+
			"if its results are meant to be approximate: leave it out then.")
	}
	explanation.Reason = strings.Join(lines, "\n")
	op := &e.Ops[explanation.Culprit]
	format := s.Operation(op.Name).FormatResult
	if got, want := format(op.Result), format(best.results[best.culprit].value); !op.Pending() && len(got) > longResult {
		explanation.Diff = "-one at a time, +concurrent:\n" + cmp.Diff(strings.Fields(want), strings.Fields(got))
	}
	return explanation
}

// tell says how an order goes differently from the history. It leaves out the calls that all orders begin with.
func (q *question) tell(s *spec.Spec, f failure) string {
	const mostCalls, longestResult = 6, 200
	call := func(position int) string {
		op := &q.Ops[f.order[position]]
		return s.Operation(op.Name).FormatCall(op.Arg)
	}
	first := max(0, slices.IndexFunc(f.order, func(op int) bool { return q.Concurrent[op] }))
	first = max(min(first, f.culprit), f.depth-mostCalls)
	if f.depth <= mostCalls {
		first = 0
	}
	var calls []string
	if first > 0 {
		calls = append(calls, "...")
	}
	for position := first; position < f.depth; position++ {
		calls = append(calls, call(position))
	}
	op, r := s.Operation(q.Ops[f.order[f.culprit]].Name), f.results[f.culprit]
	outcome, which := "waits", call(f.culprit)
	if r.at > 0 {
		outcome = strings.TrimSpace(fmt.Sprintf("returns %.*s", longestResult, op.FormatResult(r.value)))
	}
	if f.culprit == f.depth-1 {
		which = "the last"
	}
	return fmt.Sprintf("In the order %s, %s %s.", strings.Join(calls, ", "), which, outcome)
}
