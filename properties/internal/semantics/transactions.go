package semantics

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// TxStatus is how far a transaction has got.
type TxStatus int

// The statuses.
const (
	Live TxStatus = iota
	CommitPending
	Committed
	Aborted
)

// Access is a read or a write of a transaction.
type Access struct {
	Variable int
	Value    history.Value
	Step     *plan.Step
}

// Transaction is what one transaction had done by some time.
type Transaction struct {
	Steps  []*plan.Step
	Status TxStatus
	Reads  []Access // of what others wrote
	Writes []Access // the last to each variable
	// Misread is a read that missed the transaction's own write.
	Misread *plan.Step
	// Previous is the process's transaction before this one, if that is over, or search.None.
	Previous int32
}

// Last returns the transaction's latest step.
func (t *Transaction) Last() *plan.Step { return t.Steps[len(t.Steps)-1] }

// Over reports whether the transaction has committed or aborted.
func (t *Transaction) Over() bool { return t.Status == Committed || t.Status == Aborted }

// Memory is the transactions of a history, as a model for the search: each is one operation.
type Memory struct {
	Txs     []*Transaction
	Initial []history.Value // by variable
}

// Transactions groups the steps as they stood at the given time. A call outside a transaction
// begins one, so a recorded history need not have Begin.
func (o *Object) Transactions(steps []plan.Step, until int64) *Memory {
	m := &Memory{}
	latest := map[int]int32{}
	variables := map[plan.Place]int{}
	variable := func(s *plan.Step, name history.Value) int {
		at := plan.Place{Object: s.Op.Object, Key: name}
		if _, known := variables[at]; !known {
			variables[at] = len(m.Initial)
			read := spec.Transactions.Operation(ReadName)
			m.Initial = append(m.Initial, read.Step(nil, o.Spec.Initial(), 0, name)[0].Result)
		}
		return variables[at]
	}
	for i := 0; i < len(steps) && steps[i].Call <= until; i++ {
		s := &steps[i]
		at, known := latest[s.Op.Process]
		if !known || m.Txs[at].Status != Live || m.Txs[at].Last().Optional() || s.Def.Name == spec.Begin {
			next := &Transaction{Previous: search.None}
			if known && m.Txs[at].Over() {
				next.Previous = at
			}
			at, m.Txs = int32(len(m.Txs)), append(m.Txs, next)
			latest[s.Op.Process] = at
		}
		t := m.Txs[at]
		t.Steps = append(t.Steps, s)
		switch name, result := s.Def.Name, s.Op.Result; {
		case s.AnyResult || s.Return > until:
			if name == spec.Commit {
				t.Status = CommitPending
			}
		case name == spec.Begin:
		case name == ReadName && !result.IsNull():
			t.read(Access{variable(s, s.Op.Arg), result, s})
		case name == WriteName && result.Bool():
			t.write(Access{variable(s, s.Op.Arg.At(0)), s.Op.Arg.At(1), s})
		case name == spec.Commit && result.Bool():
			t.Status = Committed
		default:
			t.Status = Aborted
		}
	}
	return m
}

// AccessTo returns the index of the access to the variable, or -1.
func AccessTo(accesses []Access, variable int) int {
	return slices.IndexFunc(accesses, func(a Access) bool { return a.Variable == variable })
}

func (t *Transaction) read(a Access) {
	if own := AccessTo(t.Writes, a.Variable); own < 0 {
		t.Reads = append(t.Reads, a)
	} else if t.Writes[own].Value != a.Value && t.Misread == nil {
		t.Misread = a.Step
	}
}

func (t *Transaction) write(a Access) {
	if own := AccessTo(t.Writes, a.Variable); own >= 0 {
		t.Writes[own] = a
	} else {
		t.Writes = append(t.Writes, a)
	}
}

// MayWrite reports whether others may see the transaction's writes.
func (t *Transaction) MayWrite() bool {
	return len(t.Writes) > 0 && (t.Status == Committed || t.Status == CommitPending)
}

// Next appends the contents that the transaction can leave.
func (m *Memory) Next(into [][]history.Value, values []history.Value, i int32) [][]history.Value {
	t := m.Txs[i]
	if t.Misread != nil || slices.ContainsFunc(t.Reads, func(a Access) bool { return values[a.Variable] != a.Value }) {
		return into
	}
	if !t.MayWrite() || t.Status == CommitPending {
		into = append(into, values)
	}
	if t.MayWrite() {
		values = slices.Clone(values)
		for _, a := range t.Writes {
			values[a.Variable] = a.Value
		}
		into = append(into, values)
	}
	return into
}

// Equal reports whether the contents are the same.
func (*Memory) Equal(a, b []history.Value) bool { return slices.Equal(a, b) }

// Hash returns a hash of the contents.
func (*Memory) Hash(values []history.Value) (h uint64) {
	for _, v := range values {
		h = h*31 + v.Hash()
	}
	return h
}

// ValidSince returns the time from which the order serves for every prefix of the history too. It
// does not for a prefix that holds a read but not the call of the commit that the read depends on.
func (m *Memory) ValidSince(order []int32) int64 {
	since := int64(math.MinInt64)
	published := slices.Repeat([]int64{math.MinInt64}, len(m.Initial))
	for _, i := range order {
		t := m.Txs[i]
		for _, a := range t.Reads {
			if published[a.Variable] > a.Step.Return {
				since = max(since, published[a.Variable])
			}
		}
		if !t.MayWrite() {
			continue
		}
		for _, a := range t.Writes {
			if t.Status == Committed {
				published[a.Variable] = t.Last().Call
			} else { // the order does not say whether it committed
				published[a.Variable] = max(published[a.Variable], t.Last().Call)
			}
		}
	}
	return since
}
