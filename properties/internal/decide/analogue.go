package decide

import (
	"cmp"
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/analogue"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// analogous is steps of a user's own specification, as those of a built-in object.
type analogous struct {
	*Decider // of the built-in object
	match    *analogue.Match
	own      []plan.Step
	// fresh is set if the match was found for these very steps.
	fresh bool
	// refuted is set once the built-in object has no legal order. That alone says nothing of the specification.
	refuted bool
}

// mostMisses is how often, in one history, a match may be sought in vain or prove wrong.
const mostMisses = 3

// findAnalogue returns nil if the steps match no built-in object, or have no need to.
func (d *Decider) findAnalogue(steps []plan.Step) *analogous {
	if d.Spec.Origin() != nil || d.Explaining || d.Property == plan.Points || d.misses == mostMisses {
		return nil
	}
	var translated []plan.Step
	ok := d.match != nil
	if ok {
		translated, ok = d.match.Translate(steps)
	}
	if !ok {
		d.match = analogue.Find(d.Spec, steps)
		if d.match == nil {
			d.misses++
			return nil
		}
		translated, _ = d.match.Translate(steps) // it has met all their classes
	}
	a := &analogous{Decider: New(d.match.Object, d.Property), match: d.match, own: steps, fresh: !ok}
	a.Steps = translated
	return a
}

// linearize lends the analogue some of the budget.
func (a *analogous) linearize(d *Decider, states int64) Outcome {
	return d.Within(states, func() Outcome {
		a.Budget, a.orders = d.Budget, nil
		outcome := a.Linearize(a.Steps)
		d.Budget = a.Budget
		return outcome
	})
}

// tryAnalogue judges a piece by way of a built-in object that its specification behaves like.
func (d *Decider) tryAnalogue(p *piece, effort int64) Outcome {
	if !p.sought && len(p.steps) > 2*Tiny { // fewer tell too little of a specification
		p.analogue, p.sought = d.findAnalogue(p.steps), true
	}
	a := p.analogue
	if a == nil {
		return Undecided
	}
	if !a.refuted {
		a.ordering = true
		outcome := a.linearize(d, max(3, 64*effort)*int64(len(p.steps)+Tiny))
		a.ordering, a.refuted = false, outcome == Violated
		if outcome == Undecided {
			return Undecided
		}
		if outcome == Holds && d.replays(a) {
			d.Methods |= a.Methods
			return Holds
		}
	}
	if a.refuted {
		switch d.prove(a, effort) {
		case analogue.Proved:
			d.Methods |= a.Methods | ByAnalogue
			d.Refuted = Refutation{Steps: p.steps, Blocked: history.Never, Analogue: a.Decider}
			return Violated
		case analogue.Unfinished:
			d.Suspect = a.Spec
			return Undecided
		case analogue.Differs:
			d.Suspect = nil
		}
	}
	// The match is wrong. If it came from another piece, this one may have its own.
	p.analogue, p.sought, d.match = nil, a.fresh, nil
	d.misses = min(d.misses+1, mostMisses)
	return Undecided
}

// prove tries to show that the specification has no legal order that its analogue lacks.
func (d *Decider) prove(a *analogous, effort int64) analogue.Proof {
	const fewest, most = 512, 1 << 14 // states at a time
	proof := analogue.Unfinished
	d.Within(max(16, 4*effort)*int64(len(a.own)+Tiny), func() Outcome {
		proof = a.match.Prove(d.Spec, a.own, a.Steps, int(min(most, fewest+64*effort)), &d.Budget)
		return Undecided
	})
	return proof
}

// Analogue returns the decider of a built-in object that refutes the same steps, or nil. That one knows
// better how to cut them down. Unless the match is proved, its evidence is only a suggestion.
func (d *Decider) Analogue() (object *Decider, proved bool) {
	const few, statesPerStep = 8, 64
	f := d.Refuted
	if f.Analogue != nil {
		return f.Analogue, true
	}
	if f.Rule != plan.RealTime || len(f.Steps) <= few || len(f.Steps) <= Tiny && !f.Steps[0].Def.Modelled {
		return nil, false
	}
	a := d.findAnalogue(f.Steps)
	if a == nil || a.linearize(d, statesPerStep*int64(len(f.Steps))) != Violated {
		return nil, false
	}
	proved = d.prove(a, 0) == analogue.Proved
	if !proved && !a.match.Agrees(d.Spec, a.own, a.Steps, a.timeOfFault()) {
		return nil, false
	}
	return a.Decider, proved
}

// Confirms reports whether the specification itself refutes the steps, even if all but those of the
// evidence may have no effect.
func (d *Decider) Confirms(evidence []int) bool {
	const allowance = 1 << 15
	loose := slices.Clone(d.Refuted.Steps)
	for i := range loose {
		loose[i].Skippable = !loose[i].Optional() && !slices.Contains(evidence, int(loose[i].Index))
	}
	return d.Search(loose, d.Spec.Initial(), plan.RealTime, allowance) == Violated
}

// replays reports whether the orders that the analogue found are legal by the specification itself.
func (d *Decider) replays(a *analogous) bool {
	type timed struct {
		time int64
		step *plan.Step
	}
	own := make(map[int32]*plan.Step, len(a.own))
	for i := range a.own {
		own[a.own[i].Index] = &a.own[i]
	}
	// The orders of several keys merge by the earliest times at which their steps can take effect.
	var order []timed
	for _, ofKey := range a.orders {
		time := int64(math.MinInt64)
		for _, s := range ofKey {
			time = max(time, s.Call)
			order = append(order, timed{time, own[s.Index]})
			delete(own, s.Index)
		}
	}
	slices.SortStableFunc(order, func(a, b timed) int { return cmp.Compare(a.time, b.time) })
	for i := range a.own {
		if s := &a.own[i]; own[s.Index] != nil && !s.Optional() {
			order = append(order, timed{a.own[len(a.own)-1].Call, s})
		}
	}
	state, moves := d.Spec.Initial(), []spec.Transition(nil)
	for _, next := range order {
		moves = next.step.Moves(moves[:0], state)
		taken := slices.IndexFunc(moves, func(move spec.Transition) bool { return next.step.Allows(&move) })
		if taken < 0 || next.time > next.step.Return {
			return false
		}
		state = moves[taken].State
	}
	return true
}

// timeOfFault returns a time by which the built-in object has no legal order.
func (a *analogous) timeOfFault() int64 {
	f := a.Refuted
	until := f.Blocked
	if f.Fault != nil {
		until = f.Fault.Culprit.Return
	}
	if f.ByValue {
		until = math.MinInt64
		for _, s := range plan.Filter(f.Steps, func(s *plan.Step) bool { return !s.Optional() }) {
			until = max(until, s.Return)
		}
	}
	return until
}

// guessReads looks for a legal order as if the steps that seem only to read were known to. It is for a
// specification that does not say so, and that no built-in object has found an order for.
func (d *Decider) guessReads(p *piece, allowance int64) Outcome {
	if d.Spec.Origin() != nil || p.analogue != nil && !p.analogue.refuted || p.guessed {
		return Undecided
	}
	p.guessed = true
	if slices.ContainsFunc(p.steps, func(s plan.Step) bool { return s.Skippable }) { // only a violation of those is of use
		return Undecided
	}
	ops := d.constraints(nil, p.steps, plan.RealTime)
	for i, seems := range analogue.SeemReadOnly(d.Spec, p.steps) {
		ops[i].SeemsInert = seems && !ops[i].Inert
		p.guessed = p.guessed && !ops[i].SeemsInert
	}
	if p.guessed {
		return Undecided
	}
	d.machine.steps = p.steps
	outcome, _ := run(d, p.steps, search.Problem[spec.State]{Model: &d.machine, Initial: d.Spec.Initial(), Ops: ops}, allowance)
	p.guessed = outcome == Violated
	if outcome != Holds {
		return Undecided
	}
	d.Methods |= bySearch
	return Holds
}
