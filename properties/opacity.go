package properties

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

type txStatus int

const (
	live txStatus = iota
	commitPending
	committed
	aborted
)

// access is a read or a write of a transaction.
type access struct {
	variable int
	value    history.Value
	step     *step
}

// transaction is what one transaction had done by some time.
type transaction struct {
	steps  []*step
	status txStatus
	reads  []access // of what others wrote
	writes []access // the last to each variable
	// misread is a read that missed the transaction's own write.
	misread *step
	// previous is the process's transaction before this one, if that is over, or search.None.
	previous int32
}

func (t *transaction) last() *step { return t.steps[len(t.steps)-1] }

func (t *transaction) over() bool { return t.status == committed || t.status == aborted }

// memory is the transactions of a history, as a model for the search: each is one operation.
type memory struct {
	txs     []*transaction
	initial []history.Value // by variable
}

// transactions groups the steps as they stood at the given time. A call outside a transaction
// begins one, so a recorded history need not have Begin.
func (j *Judge) transactions(steps []step, until int64) *memory {
	m := &memory{}
	latest := map[int]int32{}
	variables := map[place]int{}
	variable := func(s *step, name history.Value) int {
		at := place{s.op.Object, name}
		if _, known := variables[at]; !known {
			variables[at] = len(m.initial)
			read := spec.Transactions.Operation(readName)
			m.initial = append(m.initial, read.Step(nil, j.spec.Initial(), 0, name)[0].Result)
		}
		return variables[at]
	}
	for i := 0; i < len(steps) && steps[i].call <= until; i++ {
		s := &steps[i]
		at, known := latest[s.op.Process]
		if !known || m.txs[at].status != live || m.txs[at].last().optional() || s.def.Name == spec.Begin {
			next := &transaction{previous: search.None}
			if known && m.txs[at].over() {
				next.previous = at
			}
			at, m.txs = int32(len(m.txs)), append(m.txs, next)
			latest[s.op.Process] = at
		}
		t := m.txs[at]
		t.steps = append(t.steps, s)
		switch name, result := s.def.Name, s.op.Result; {
		case s.anyResult || s.ret > until:
			if name == spec.Commit {
				t.status = commitPending
			}
		case name == spec.Begin:
		case name == readName && !result.IsNull():
			t.read(access{variable(s, s.op.Arg), result, s})
		case name == writeName && result.Bool():
			t.write(access{variable(s, s.op.Arg.At(0)), s.op.Arg.At(1), s})
		case name == spec.Commit && result.Bool():
			t.status = committed
		default:
			t.status = aborted
		}
	}
	return m
}

func accessTo(accesses []access, variable int) int {
	return slices.IndexFunc(accesses, func(a access) bool { return a.variable == variable })
}

func (t *transaction) read(a access) {
	if own := accessTo(t.writes, a.variable); own < 0 {
		t.reads = append(t.reads, a)
	} else if t.writes[own].value != a.value && t.misread == nil {
		t.misread = a.step
	}
}

func (t *transaction) write(a access) {
	if own := accessTo(t.writes, a.variable); own >= 0 {
		t.writes[own] = a
	} else {
		t.writes = append(t.writes, a)
	}
}

func (t *transaction) mayWrite() bool {
	return len(t.writes) > 0 && (t.status == committed || t.status == commitPending)
}

func (m *memory) Next(into [][]history.Value, values []history.Value, i int32) [][]history.Value {
	t := m.txs[i]
	if t.misread != nil || slices.ContainsFunc(t.reads, func(a access) bool { return values[a.variable] != a.value }) {
		return into
	}
	if !t.mayWrite() || t.status == commitPending {
		into = append(into, values)
	}
	if t.mayWrite() {
		values = slices.Clone(values)
		for _, a := range t.writes {
			values[a.variable] = a.value
		}
		into = append(into, values)
	}
	return into
}

func (*memory) Equal(a, b []history.Value) bool { return slices.Equal(a, b) }

func (*memory) Hash(values []history.Value) (h uint64) {
	for _, v := range values {
		h = h*31 + v.Hash()
	}
	return h
}

// serialize looks for a legal order of the transactions that keeps their real-time order.
func (j *Judge) serialize(m *memory) ([]int32, Outcome) {
	j.methods |= bySearch
	ops := make([]search.Op, len(m.txs))
	for i, t := range m.txs {
		ops[i] = search.Op{Call: t.steps[0].call, Return: history.Never - 1, After: t.previous, Inert: !t.mayWrite()}
		if t.over() {
			ops[i].Return = t.last().ret
		}
	}
	searcher := search.Searcher[[]history.Value]{
		Problem: search.Problem[[]history.Value]{Model: m, Initial: m.initial, Ops: ops},
	}
	if outcome := outcomeOf(searcher.Run(&j.budget, math.MaxInt64)); outcome != Holds {
		return nil, outcome
	}
	return searcher.Order(), Holds
}

// validSince returns the time from which the order serves for every prefix of the history too. It
// does not for a prefix that holds a read but not the call of the commit that the read depends on.
func (m *memory) validSince(order []int32) int64 {
	since := int64(math.MinInt64)
	published := slices.Repeat([]int64{math.MinInt64}, len(m.initial))
	for _, i := range order {
		t := m.txs[i]
		for _, a := range t.reads {
			if published[a.variable] > a.step.ret {
				since = max(since, published[a.variable])
			}
		}
		if !t.mayWrite() {
			continue
		}
		for _, a := range t.writes {
			if t.status == committed {
				published[a.variable] = t.last().call
			} else { // the order does not say whether it committed
				published[a.variable] = max(published[a.variable], t.last().call)
			}
		}
	}
	return since
}

// opaqueUntil tells whether the history is opaque up to the given time: whether each of its
// prefixes can be serialized. One order nearly always serves for them all.
func (j *Judge) opaqueUntil(steps []step, until int64) Outcome {
	for {
		m := j.transactions(steps, until)
		order, outcome := j.serialize(m)
		if outcome != Holds {
			return outcome
		}
		since := m.validSince(order)
		if since == math.MinInt64 {
			return Holds
		}
		until = since - 1
	}
}
