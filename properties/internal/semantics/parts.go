package semantics

import (
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// Verb is what a part of a multi-register's transaction does.
type Verb uint8

// The verbs.
const (
	Reads Verb = iota + 1
	Writes
	Appends
)

var verbs = map[string]Verb{"r": Reads, "read": Reads, "w": Writes, "write": Writes, "append": Appends}

// Part is a part of a multi-register's transaction.
type Part struct {
	Verb       Verb
	Key, Value history.Value
}

// PartsOf returns the parts of a transaction, with its reads only if their results are known. It reports
// false if one is malformed, or if the result does not repeat the argument.
func PartsOf(s *plan.Step) (parts []Part, ok bool) {
	asked, got := s.Op.Arg.Items(), s.Op.Result.Items()
	if s.AnyResult {
		got = asked
	}
	if got == nil || len(got) != len(asked) {
		return nil, false
	}
	for i, item := range got {
		verb, key := item.At(0), item.At(1)
		part := Part{verbs[verb.Text()], key, item.At(2)}
		if item.Len() != 3 || part.Verb == 0 || verb != asked[i].At(0) || key != asked[i].At(1) || part.Verb != Reads && item != asked[i] {
			return nil, false
		}
		if part.Verb != Reads || !s.AnyResult {
			parts = append(parts, part)
		}
	}
	return parts, true
}

// InitialOfKey returns what a key of a multi-register starts as.
func (o *Object) InitialOfKey(key history.Value) history.Value {
	read := history.List(history.List(history.String("r"), key, history.Null()))
	return o.Spec.Operation("Txn").Step(nil, o.Spec.Initial(), 0, read)[0].Result.At(0).At(2)
}

func onlyReads(txn history.Value) bool {
	for _, part := range txn.Items() {
		if verbs[part.At(0).Text()] != Reads {
			return false
		}
	}
	return true
}
