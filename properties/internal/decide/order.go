package decide

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/conditions"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// Refutation is the steps that were last found to have no legal order. They may be fewer and freer
// than those that were asked about, but only in ways that cannot make a violation.
type Refutation struct {
	Steps []plan.Step
	Rule  plan.Rule
	// Blocked is a return that no order gets past, most likely the first, or else Never.
	Blocked int64
	// ByValue is set if the steps are all those on some values, and so are any fewer values.
	ByValue bool
	// Whole is set if the steps were searched just as they came.
	Whole bool
	// Fault is set if the steps break a necessary condition.
	Fault *conditions.Fault
	// Analogue is set if the steps were refuted as those of a built-in object. It is that object's decider.
	Analogue *Decider
}

// Order tells whether the steps have a legal order under the rule.
func (d *Decider) Order(steps []plan.Step, r plan.Rule) Outcome {
	switch r {
	case plan.RealTime:
		return d.Linearize(steps)
	case plan.BothOrders:
		if d.Linearize(steps) == Violated {
			return Violated
		}
		if d.Linearize(plan.BreakTies(steps)) == Holds {
			return Holds
		}
	case plan.ProgramOrder:
		linearizable := func() Outcome { return d.Order(steps, d.RuleFor(steps, plan.Linearizable)) }
		if d.Within(d.Budget.States/2, linearizable) == Holds {
			return Holds
		}
		if len(steps) > Tiny && d.refuteUnwritten(steps, r) {
			return Violated
		}
	}
	d.Methods |= bySearch
	_, outcome := d.SearchAll(steps, r, nil)
	d.Refuted = Refutation{Steps: steps, Rule: r, Blocked: history.Never}
	return outcome
}

// Linearize tells whether the steps have a legal order that keeps real time.
func (d *Decider) Linearize(steps []plan.Step) Outcome {
	if !d.Thorough && !d.ordering && plan.OneObject(steps) {
		outcome := d.searchTiny(steps)
		if outcome != Undecided {
			return outcome
		}
	}
	parts := plan.Split(steps, true)
	if len(parts) > 1 {
		d.Methods |= ByKey
	}
	var open []*piece
	for _, part := range parts {
		outcome := Undecided
		if !d.Thorough && !d.ordering && len(parts) > 1 && len(part) <= Tiny {
			outcome = d.searchTiny(part)
		}
		if outcome == Undecided {
			outcome = d.Monitor(part)
		}
		if outcome == Undecided || outcome == Holds && d.ordering {
			var pieces []*piece
			pieces, outcome = d.firstTurn(part)
			open = append(open, pieces...)
		}
		if outcome == Violated {
			return Violated
		}
	}
	return d.linearizePieces(open)
}

// firstTurn gives the pieces of one place a quick search, and returns those that it leaves open. Unless all
// hold, it tests the necessary conditions, which also make the shortest evidence.
func (d *Decider) firstTurn(steps []plan.Step) (open []*piece, outcome Outcome) {
	if d.refuteByKey(steps) || d.Explaining && d.refuteUnwritten(steps, plan.RealTime) {
		return nil, Violated
	}
	for _, cut := range d.cut(steps) {
		outcome = d.quickSearch(cut)
		if outcome == Violated {
			break
		}
		if outcome == Undecided {
			open = append(open, &piece{steps: cut})
		}
	}
	switch {
	case outcome != Violated && open == nil:
		return nil, Holds
	case d.Explaining:
	case d.refuteByConditions(steps):
		return nil, Violated
	case outcome != Violated && d.Spec.Origin() == nil: // it has no anchors, and so is one piece
		outcome = d.tryAnalogue(open[0], 0)
		if outcome == Holds {
			return nil, Holds
		}
	}
	if outcome == Violated {
		return nil, Violated
	}
	return open, Undecided
}

func (d *Decider) refuteByConditions(steps []plan.Step) bool {
	fault := conditions.Test(&d.Object, steps)
	if fault == nil {
		return false
	}
	d.Methods, d.Refuted = d.Methods|byReads, Refutation{Steps: steps, Blocked: history.Never, Fault: fault}
	return true
}

// searchTiny gives a quick try to steps of which all but a few ran alone, at the start.
func (d *Decider) searchTiny(steps []plan.Step) Outcome {
	const allowance = 512
	rest, from := steps, d.Spec.Initial()
	if len(steps) > Tiny/2 {
		rest, from = d.prefix.skip(d, steps)
	}
	if len(rest) > Tiny {
		return Undecided
	}
	outcome := d.Search(rest, from, plan.RealTime, allowance)
	if outcome != Undecided {
		d.Methods |= bySearch
	}
	if outcome == Violated {
		d.Refuted = Refutation{Steps: steps, Blocked: d.searcher.Blocked, Whole: true}
	}
	return outcome
}

// refuteByKey reports whether steps that cannot be split by key, because some look at the whole
// object, are violated even without those.
func (d *Decider) refuteByKey(steps []plan.Step) bool {
	if slices.ContainsFunc(steps, func(s plan.Step) bool { return !s.Keyed() && !s.Def.ReadOnly }) {
		return false
	}
	defer d.forgetOrders(len(d.orders))
	keyed := plan.Filter(steps, (*plan.Step).Keyed)
	return len(keyed) < len(steps) &&
		d.Within(d.Budget.States/2, func() Outcome { return d.Linearize(keyed) }) == Violated
}
