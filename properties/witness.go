package properties

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// MayWait reports whether the stuck operations, which are pending and can never return, are right
// to wait: whether the rest of the history has a legal order that ends in a state in which the
// specification makes every one of them wait. For tasks and transactions that is never so.
func (j *Judge) MayWait(h *history.History, stuck []int) (may bool, err error) {
	defer j.rescue(&err)
	if j.spec.IsTask() || j.spec.IsTransactional() || j.property == Regular || j.property == Safe {
		return false, nil
	}
	for _, i := range stuck {
		if i < 0 || i >= len(h.Ops) || !h.Ops[i].Pending() {
			refuse("operation %d is not a pending operation of the history, so it cannot be stuck", i)
		}
		if def := j.definition(&h.Ops[i]); !def.Waits && !def.General {
			return false, nil
		}
	}
	j.refill()
	all := j.plan(h, j.property)
	isStuck := func(s *step) bool { return slices.Contains(stuck, int(s.index)) }
	steps := keep(all, func(s *step) bool { return !isStuck(s) })
	_, outcome := j.searchAll(steps, j.ruleFor(all, j.property), keep(all, isStuck))
	if outcome == Undecided {
		return false, fmt.Errorf("the judge visited %d states and could not tell whether the operations may wait: "+
			"use a smaller workload", j.limits.States)
	}
	return outcome == Holds, nil
}

// Witness returns, for a linearizable history, a time for each operation at which it can have taken
// effect, or 0 if it took none. Two operations share a time only if the history leaves no room for
// more: to see their order, stretch its times by the number of its operations first.
func (j *Judge) Witness(h *history.History) (points []int64, ok bool) {
	defer j.rescue(new(error))
	if j.spec.IsTask() || j.spec.IsTransactional() {
		return nil, false
	}
	j.refill()
	p := Linearizable
	if j.property == Points {
		p = Points
	}
	steps := j.plan(h, p)
	parts, r := [][]step{steps}, j.ruleFor(steps, p)
	if r == realTime {
		parts = split(steps, true)
	}
	points = make([]int64, len(h.Ops))
	for _, part := range parts {
		order, outcome := j.searchAll(part, r, nil)
		if outcome != Holds {
			return nil, false
		}
		placePoints(points, part, order)
	}
	return points, true
}

// placePoints puts each step a tick after its call and the step before it, and then moves back those
// that came out too late.
func placePoints(points []int64, steps []step, order []int32) {
	for k, i := range order {
		after := steps[i].call
		if k > 0 {
			after = max(after, points[steps[order[k-1]].index])
		}
		points[steps[i].index] = after + 1
	}
	latest := history.Never
	for _, i := range slices.Backward(order) {
		latest = min(latest, steps[i].ret, points[steps[i].index])
		points[steps[i].index] = latest
	}
}
