package properties

import (
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// refutation is the steps that were last found to have no legal order. They may be fewer and freer
// than those that were asked about, but only in ways that cannot make a violation.
type refutation struct {
	steps []step
	rule  rule
	// blocked is a return that no order gets past, most likely the first, or else Never.
	blocked int64
	// byValue is set if the steps are all those on some values, and so are any fewer values.
	byValue bool
	// whole is set if the steps were searched just as they came.
	whole bool
}

// order tells whether the steps have a legal order under the rule.
func (j *Judge) order(steps []step, r rule) Outcome {
	switch r {
	case realTime:
		return j.linearize(steps)
	case bothOrders:
		if j.linearize(steps) == Violated {
			return Violated
		}
		if j.linearize(tighten(steps)) == Holds {
			return Holds
		}
	case programOrder:
		linearizable := func() Outcome { return j.order(steps, j.ruleFor(steps, Linearizable)) }
		if j.within(j.budget.States/2, linearizable) == Holds {
			return Holds
		}
		if len(steps) > tiny && j.refuteFromNowhere(steps, r) {
			return Violated
		}
	}
	j.methods |= bySearch
	_, outcome := j.searchAll(steps, r, nil)
	j.refuted = refutation{steps: steps, rule: r, blocked: history.Never}
	return outcome
}

// linearize tells whether the steps have a legal order that keeps real time.
func (j *Judge) linearize(steps []step) Outcome {
	if !j.thorough && oneObject(steps) {
		if outcome := j.searchTiny(steps); outcome != Undecided {
			return outcome
		}
	}
	parts := split(steps, true)
	if len(parts) > 1 {
		j.methods |= byKey
	}
	var pieces [][]step
	for _, part := range parts {
		outcome := Undecided
		if !j.thorough && len(parts) > 1 && len(part) <= tiny {
			outcome = j.searchTiny(part)
		}
		if outcome == Undecided {
			outcome = j.monitor(part)
		}
		if outcome == Violated || outcome == Undecided && (j.refuteByKey(part) || j.refuteFromNowhere(part, realTime)) {
			return Violated
		}
		if outcome == Undecided {
			pieces = append(pieces, j.cut(part)...)
		}
	}
	return j.linearizePieces(pieces)
}

// searchTiny gives a quick try to steps of which all but a few ran alone, at the start.
func (j *Judge) searchTiny(steps []step) Outcome {
	const allowance = 512
	rest, from := steps, j.spec.Initial()
	if len(steps) > tiny/2 {
		rest, from = j.prefix.skip(j, steps)
	}
	if len(rest) > tiny {
		return Undecided
	}
	outcome := j.search(rest, from, realTime, allowance)
	if outcome != Undecided {
		j.methods |= bySearch
	}
	if outcome == Violated {
		j.refuted = refutation{steps: steps, blocked: j.searcher.Blocked, whole: true}
	}
	return outcome
}

// refuteByKey reports whether steps that cannot be split by key, because some look at the whole
// object, are violated even without those.
func (j *Judge) refuteByKey(steps []step) bool {
	if slices.ContainsFunc(steps, func(s step) bool { return !s.keyed() && !s.def.ReadOnly }) {
		return false
	}
	keyed := keep(steps, (*step).keyed)
	return len(keyed) < len(steps) &&
		j.within(j.budget.States/2, func() Outcome { return j.linearize(keyed) }) == Violated
}
