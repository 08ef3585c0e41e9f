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
	a := &analogous{New(d.match.Object, d.Property), d.match, steps, !ok}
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
	a.ordering = true
	outcome := a.linearize(d, max(3, 64*effort)*int64(len(p.steps)+Tiny))
	a.ordering = false
	switch {
	case outcome == Undecided:
		return Undecided
	case outcome == Holds && d.replays(a):
		d.Methods |= a.Methods
		return Holds
	case outcome == Violated && d.upholds(a):
		// The specification has the last word, if it can give one soon.
		const short, allowance = 128, 4096
		own := Undecided
		if len(p.steps) <= short {
			own = d.Search(p.steps, d.Spec.Initial(), plan.RealTime, allowance)
		}
		if own == Holds {
			d.Methods |= bySearch
			return Holds
		}
		if own == Undecided {
			d.Methods |= ByAnalogue
		}
		d.Methods |= a.Methods
		d.Refuted = Refutation{Steps: p.steps, Blocked: history.Never, Analogue: a.Decider}
		return Violated
	}
	// The match is wrong. If it came from another piece, this one may have its own.
	p.analogue, p.sought, d.match = nil, a.fresh, nil
	d.misses = min(d.misses+1, mostMisses)
	return Undecided
}

// Analogue returns the decider of a built-in object that has refuted the same steps, or nil. That one knows
// better how to cut them down.
func (d *Decider) Analogue() *Decider {
	const few, statesPerStep = 8, 64
	f := d.Refuted
	if f.Analogue != nil || f.Rule != plan.RealTime || len(f.Steps) <= few || len(f.Steps) <= Tiny && !f.Steps[0].Def.Modelled {
		return f.Analogue
	}
	a := d.findAnalogue(f.Steps)
	if a == nil || a.linearize(d, statesPerStep*int64(len(f.Steps))) != Violated || !d.upholds(a) {
		return nil
	}
	return a.Decider
}

// Mends reports whether the refuted steps are found to have a legal order once all but those of the evidence
// may have no effect. Evidence that an analogue has found is then not the specification's.
func (d *Decider) Mends(evidence []int) bool {
	const allowance = 4096
	if d.Refuted.Analogue != nil {
		return false
	}
	loose := slices.Clone(d.Refuted.Steps)
	for i := range loose {
		loose[i].Skippable = !loose[i].Optional() && !slices.Contains(evidence, int(loose[i].Index))
	}
	return d.Search(loose, d.Spec.Initial(), plan.RealTime, allowance) == Holds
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

// upholds reports whether the analogue's violation survives all that can be tried on the specification
// itself: the two must agree on all the steps, and a search near the fault must find no way past it.
func (d *Decider) upholds(a *analogous) bool {
	const allowance = 512
	window, until := a.windowOfFault()
	if !a.match.Agrees(d.Spec, a.own, a.Steps, until) {
		return false
	}
	a.Budget = d.Budget
	legal := a.Search(window, a.Spec.Initial(), plan.RealTime, allowance) == Holds
	d.Budget = a.Budget
	at := 0
	for i := range window {
		at += slices.IndexFunc(a.own[at:], func(s plan.Step) bool { return s.Index == window[i].Index })
		window[i].Op, window[i].Def, window[i].AnyResult = a.own[at].Op, a.own[at].Def, a.own[at].AnyResult
	}
	return legal || d.Search(window, d.Spec.Initial(), plan.RealTime, allowance) != Holds
}

// windowOfFault returns the steps from the last anchor before the fault up to it, or none if those are many; and
// the time of the fault.
func (a *analogous) windowOfFault() ([]plan.Step, int64) {
	const longest = 512
	f := a.Refuted
	until, steps := f.Blocked, plan.PlaceOf(a.Steps, &f.Steps[0])
	if f.Fault != nil {
		until = f.Fault.Culprit.Return
	}
	if f.ByValue {
		until = math.MinInt64
		for _, s := range plan.Filter(f.Steps, func(s *plan.Step) bool { return !s.Optional() }) {
			until = max(until, s.Return)
		}
	}
	anchors := a.Anchors(steps)
	steps = asOf(steps, until)
	since := until // the call of the step that returns then
	for _, s := range steps {
		if s.Return == until {
			since = min(since, s.Call)
		}
	}
	for i := range slices.Backward(steps) {
		if steps[i].Return < since && anchors(&steps[i]) {
			steps = a.windowFrom(steps, &steps[i])
			break
		}
	}
	if len(steps) > longest {
		return nil, until
	}
	return steps, until
}

// guessReads looks for a legal order as if the steps that seem only to read were known to. It is for a
// specification that does not say so, and matches no built-in object.
func (d *Decider) guessReads(p *piece, allowance int64) Outcome {
	if d.Spec.Origin() != nil || p.analogue != nil || p.guessed {
		return Undecided
	}
	ops := d.constraints(nil, p.steps, plan.RealTime)
	p.guessed = true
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
