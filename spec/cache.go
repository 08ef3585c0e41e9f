package spec

import (
	"math/bits"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// Cache has the methods of [Map]. An entry may vanish at any time, but an old value never comes back.
var Cache = builtin(Map.derive(func(s *Spec) {
	s.name, s.ops = "cache", nil
	for _, op := range Map.ops {
		s.ops = append(s.ops, forgetful(op))
	}
}))

// forgetful returns the operation of a map that may first lose what the operation looks at. To lose an entry
// any sooner would make no difference.
func forgetful(exact *Operation) *Operation {
	op := *exact
	op.General, op.ReadOnly = true, false
	if exact.variant != nil {
		op.variant = forgetful(exact.variant)
	}
	op.step = func(into []Transition, state State, process int, arg history.Value) []Transition {
		m := stateOf[[]entry](state)
		if op.Name == "Len" {
			return survivors(into, m)
		}
		into = exact.step(into, state, process, arg)
		if key, keyed := op.Key(arg); keyed && op.HasResult() && load(m, key).OK {
			into = exact.step(into, State{remove(m, key)}, process, arg)
		}
		return into
	}
	return &op
}

// survivors appends each part of the entries, with its length. Of many entries there are too many parts, so
// the length then says only that no more have come back.
func survivors(into []Transition, m []entry) []Transition {
	const mostListed = 6
	if len(m) > mostListed {
		for n := len(m); n > 0; n-- {
			into = append(into, Transition{State{m}, history.Int(n)})
		}
		return append(into, Transition{State{[]entry(nil)}, history.Int(0)})
	}
	for lost := range uint(1) << len(m) {
		left := slices.Clone(m)
		for i := len(m) - 1; i >= 0; i-- {
			if lost>>i&1 == 1 {
				left = slices.Delete(left, i, i+1)
			}
		}
		into = append(into, Transition{State{left}, history.Int(len(m) - bits.OnesCount(lost))})
	}
	return into
}
