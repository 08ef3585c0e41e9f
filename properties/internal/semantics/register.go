package semantics

import (
	"cmp"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// The operations of a register.
const (
	ReadName  = "Read"
	WriteName = "Write"
)

// IsRegister reports whether the specification has a Read, and a Write that leaves no trace of the
// write before it. A user's own is tried on a few values.
func IsRegister(s *spec.Spec) (is bool) {
	if s.Origin() != nil {
		return s.Origin() == spec.Register || s.Origin() == spec.CASRegister
	}
	read, write := s.Operation(ReadName), s.Operation(WriteName)
	if read == nil || write == nil || read.HasArg() || !read.HasResult() || !write.HasArg() || write.HasResult() ||
		read.Modelled || read.General || write.General || read.Waits || write.Waits {
		return false
	}
	defer func() { is = is || recover() != nil }() // Decide reports a panic, and says more about it
	values := write.Domain.Choices[:min(4, len(write.Domain.Choices))]
	if write.Domain.Fresh {
		values = []history.Value{history.Int(1), history.Int(2)}
	}
	after := func(state spec.State, v history.Value) spec.State { return write.Step(nil, state, 0, v)[0].State }
	for _, v := range values {
		alone := after(s.Initial(), v)
		for _, earlier := range values {
			if !s.Equal(alone, after(after(s.Initial(), earlier), v)) {
				return false
			}
		}
		if !s.Equal(alone, read.Step(nil, alone, 0, history.Null())[0].State) {
			return false
		}
	}
	return true
}

// ValueRead returns what a Read gives in the state.
func (o *Object) ValueRead(state spec.State) history.Value {
	read := cmp.Or(o.Spec.Origin(), o.Spec).Operation(ReadName)
	o.moves = read.Step(o.moves[:0], state, 0, history.Null())
	return o.moves[0].Result
}

// ValueWritten returns what a Read gives after the write.
func (o *Object) ValueWritten(write *plan.Step) history.Value {
	if o.Spec.Origin() != nil {
		return write.Op.Arg
	}
	o.moves = write.Def.Step(o.moves[:0], o.Spec.Initial(), write.Op.Process, write.Op.Arg)
	return o.ValueRead(o.moves[0].State)
}
