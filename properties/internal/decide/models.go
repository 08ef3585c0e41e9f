package decide

import (
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
)

// SearchPiece searches steps on one place in real-time order, and returns where it was blocked.
func (d *Decider) SearchPiece(steps []plan.Step, allowance int64) (Outcome, int64) {
	if c, isCell := d.CellOf(steps); isCell && c.Origin != spec.KV && (d.Thorough || len(plan.Filter(steps, (*plan.Step).Optional)) > Tiny/3) {
		// If it does not help to use pending steps over and over, there is no need to try their subsets.
		d.machine.steps = steps
		relaxed := search.Searcher[spec.State]{Problem: search.Problem[spec.State]{
			Model: &d.machine, Initial: d.Spec.Initial(), Ops: d.constraints(nil, steps, plan.RealTime), Reusable: true,
		}}
		outcome := relaxed.Run(&d.Budget, allowance)
		if outcome == search.Impossible {
			return Violated, relaxed.Blocked
		}
	}
	return d.searchOnce(steps, allowance)
}

// searchOnce searches on the model that suits the steps best.
func (d *Decider) searchOnce(steps []plan.Step, allowance int64) (Outcome, int64) {
	switch origin := d.Spec.Origin(); {
	case origin == spec.Queue && !d.ordering: // it never picks the order of the enqueues
		model, initial := newLazyQueue(steps, d.Drain("Dequeue"))
		ops := d.constraints(nil, steps, plan.RealTime)
		for i := range ops {
			ops[i].Inert = false // to look at this queue fixes some of its order
		}
		return run(d, steps, search.Problem[[]int32]{Model: model, Initial: initial, Ops: ops}, allowance)
	case origin == spec.KV:
		if c, isCell := d.CellOf(steps); isCell {
			model := newTexts(steps)
			initial := model.extend(model.empty(), c.Initial.Text())
			return run(d, steps, search.Problem[text]{Model: model, Initial: initial, Ops: d.constraints(nil, steps, plan.RealTime)}, allowance)
		}
	}
	outcome := d.Search(steps, d.Spec.Initial(), plan.RealTime, allowance)
	if outcome == Holds && d.ordering {
		d.keepOrder(steps, d.searcher.Order())
	}
	return outcome, d.searcher.Blocked
}

func run[S any](d *Decider, steps []plan.Step, problem search.Problem[S], allowance int64) (Outcome, int64) {
	problem.Patience = d.patience
	searcher := search.Searcher[S]{Problem: problem}
	outcome := outcomeOf(searcher.Run(&d.Budget, allowance))
	if outcome == Holds && d.ordering {
		d.keepOrder(steps, searcher.Order())
	}
	return outcome, searcher.Blocked
}

// keepOrder remembers a legal order of some of the steps, if orders are asked for.
func (d *Decider) keepOrder(steps []plan.Step, order []int32) {
	if !d.ordering {
		return
	}
	ordered := make([]plan.Step, len(order))
	for i, at := range order {
		ordered[i] = steps[at]
	}
	d.orders = append(d.orders, ordered)
}

// forgetOrders drops those that came after the first n: they are of steps that were only tried for a fault.
func (d *Decider) forgetOrders(n int) { d.orders = d.orders[:n] }
