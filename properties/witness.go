package properties

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// MayWait reports whether the stuck operations, which are pending and can never return, are right
// to wait: whether the rest of the history has a legal order that ends in a state in which the
// specification makes every one of them wait. In a lock with several modes, acquires may also queue
// behind one that must wait. A task says for itself, and transactions never wait.
func (j *Judge) MayWait(h *history.History, stuck []int) (may bool, err error) {
	defer j.rescue(&err)
	if j.spec.IsTransactional() || j.property == Regular || j.property == Safe {
		return false, nil
	}
	for _, i := range stuck {
		if i < 0 || i >= len(h.Ops) || !h.Ops[i].Pending() {
			plan.Refuse("operation %d is not a pending operation of the history, so it cannot be stuck", i)
		}
		if def := j.decider.Definition(&h.Ops[i]); !def.Waits && !def.General {
			return false, nil
		}
	}
	if j.spec.IsTask() {
		return !slices.ContainsFunc(stuck, func(i int) bool { return !j.spec.TaskWaits(h, i) }), nil
	}
	j.resetBudget()
	all := j.decider.Plan(h, j.decider.Property)
	isStuck := func(s *plan.Step) bool { return slices.Contains(stuck, int(s.Index)) }
	steps := plan.Filter(all, func(s *plan.Step) bool { return !isStuck(s) })
	rule, waiting := j.decider.RuleFor(all, j.decider.Property), plan.Filter(all, isStuck)
	_, outcome := j.decider.SearchAll(steps, rule, waiting)
	queued := j.spec.HasModes() && !slices.ContainsFunc(stuck, func(i int) bool {
		def := j.decider.Definition(&h.Ops[i])
		return !def.Acquires || !def.Waits
	})
	for i := 0; queued && outcome == decide.Violated && i < len(waiting); i++ {
		_, outcome = j.decider.SearchAll(steps, rule, waiting[i:i+1])
	}
	if outcome == decide.Undecided {
		return false, fmt.Errorf("the judge visited %d states and could not tell whether the operations may wait: "+
			"use a smaller workload", j.limits.States)
	}
	return outcome == decide.Holds, nil
}

// Witness returns, for a linearizable history, a time for each operation at which it can have taken
// effect, or 0 if it took none. Two operations share a time only if the history leaves no room for
// more: to see their order, stretch its times by the number of its operations first.
func (j *Judge) Witness(h *history.History) (points []int64, ok bool) {
	defer j.rescue(new(error))
	if j.spec.IsTask() || j.spec.IsTransactional() {
		return nil, false
	}
	j.resetBudget()
	p := plan.Linearizable
	if j.property == Points {
		p = plan.Points
	}
	steps := j.decider.Plan(h, p)
	parts, r := [][]plan.Step{steps}, j.decider.RuleFor(steps, p)
	if r == plan.RealTime {
		parts = plan.Split(steps, true)
	}
	points = make([]int64, len(h.Ops))
	for _, part := range parts {
		order, outcome := j.decider.SearchAll(part, r, nil)
		if outcome != decide.Holds {
			return nil, false
		}
		decide.PlacePoints(points, part, order)
	}
	return points, true
}
