package decide

import (
	"math"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec/history"
)

// serialize looks for a legal order of the transactions that keeps their real-time order.
func (d *Decider) serialize(m *semantics.Memory) ([]int32, Outcome) {
	d.Methods |= bySearch
	ops := make([]search.Op, len(m.Txs))
	for i, t := range m.Txs {
		ops[i] = search.Op{Call: t.Steps[0].Call, Return: history.Never - 1, After: t.Previous, Inert: !t.MayWrite()}
		if t.Over() {
			ops[i].Return = t.Last().Return
		}
	}
	searcher := search.Searcher[[]history.Value]{
		Problem: search.Problem[[]history.Value]{Model: m, Initial: m.Initial, Ops: ops},
	}
	outcome := outcomeOf(searcher.Run(&d.Budget, math.MaxInt64))
	if outcome != Holds {
		return nil, outcome
	}
	return searcher.Order(), Holds
}

// OpaqueUntil tells whether the history is opaque up to the given time: whether each of its
// prefixes can be serialized. One order nearly always serves for them all.
func (d *Decider) OpaqueUntil(steps []plan.Step, until int64) Outcome {
	for {
		m := d.Transactions(steps, until)
		order, outcome := d.serialize(m)
		if outcome != Holds {
			return outcome
		}
		since := m.ValidSince(order)
		if since == math.MinInt64 {
			return Holds
		}
		until = since - 1
	}
}
