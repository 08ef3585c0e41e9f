package conditions

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// access is a step with its effect on one cell.
type access struct {
	*plan.Step
	semantics.Effect
}

// supplies reports whether the access can put its value where it was not.
func (a *access) supplies() bool { return a.Sets && (!a.Sees || a.Seen != a.Left) }

// leaves returns the value that the cell holds just after the access, if that is known.
func (a *access) leaves() (history.Value, bool) {
	if a.Sets {
		return a.Left, certain(a.Step)
	}
	return a.Seen, a.Sees && certain(a.Step)
}

func testCell(c semantics.Cell, steps []plan.Step) *Fault {
	accesses := make([]access, 0, len(steps))
	for i := range steps {
		switch e := semantics.EffectOf(c.Origin, &steps[i]); {
		case e.More && e.Changes && c.Origin == spec.KV:
			return testTexts(c.Initial.Text(), steps)
		case e.More && e.Changes:
			return nil
		case e.Sees || e.Sets:
			accesses = append(accesses, access{&steps[i], e})
		}
	}
	return testAccesses(c.Initial, accesses)
}

func testAccesses(initial history.Value, accesses []access) *Fault {
	if f := staleRead(initial, accesses); f != nil {
		return f
	}
	var transfers []transfer
	for _, a := range accesses {
		if a.supplies() {
			transfers = append(transfers, transfer{a.Step, a.Left, puts})
		}
		if a.supplies() && a.Sees && certain(a.Step) {
			transfers = append(transfers, transfer{a.Step, a.Seen, takes})
		}
	}
	return overdrawn([]history.Value{initial}, transfers)
}

// supply is what is known, at some time, of the steps called so far that can have left one value.
type supply struct {
	count int
	// last is the one that returns last, and firstReader the first step that returned having seen the value.
	last, firstReader *plan.Step
}

// overwriters keeps, of the accesses that have returned, the last to be called, and the last that left
// another value than that one.
type overwriters [2]*access

func (o *overwriters) add(a *access) {
	left, _ := a.leaves()
	switch other := o.otherThan(left); {
	case o[0] == nil || a.Call > o[0].Call:
		*o = overwriters{a, other}
	case other == o[0] && (o[1] == nil || a.Call > o[1].Call):
		o[1] = a
	}
}

func (o *overwriters) otherThan(v history.Value) *access {
	if o[0] == nil {
		return nil
	}
	if left, _ := o[0].leaves(); left != v {
		return o[0]
	}
	return o[1]
}

// staleRead looks for a step that saw a value, though another value was in the cell after all that can
// have left the first, and before the step began.
func staleRead(initial history.Value, accesses []access) *Fault {
	supplies := map[history.Value]supply{}
	// Writes that saw nothing make the best evidence, since they need no explaining themselves.
	var blind, all overwriters
	before := make([][2]*access, len(accesses))
	for _, e := range eventsOf(len(accesses), func(i int) *plan.Step { return accesses[i].Step }) {
		a := &accesses[e.at]
		if !e.isReturn {
			before[e.at] = [2]*access{blind.otherThan(a.Seen), all.otherThan(a.Seen)}
			if a.supplies() {
				s := supplies[a.Left]
				s.count++
				if s.last == nil || a.Return > s.last.Return {
					s.last = a.Step
				}
				supplies[a.Left] = s
			}
			continue
		}
		if a.Sees && certain(a.Step) {
			s := supplies[a.Seen]
			if f := s.refute(a, initial, before[e.at], accesses); f != nil {
				return f
			}
			if s.firstReader == nil {
				s.firstReader = a.Step
				supplies[a.Seen] = s
			}
		}
		if _, known := a.leaves(); known {
			all.add(a)
			if !a.Sees {
				blind.add(a)
			}
		}
	}
	return nil
}

// refute returns the fault of a reader that has just returned, if one of the overwriters shows one.
func (s supply) refute(reader *access, initial history.Value, overwriters [2]*access, accesses []access) *Fault {
	f := &Fault{Kind: Stale, Culprit: reader.Step, Value: reader.Seen}
	if s.count == 0 && reader.Seen != initial {
		f.Kind = Unwritten
		return f
	}
	for _, w := range overwriters {
		switch {
		case w == nil:
			continue
		case s.count == 0 || s.last.Return < w.Call:
		case s.count == 1 && reader.Seen != initial && s.firstReader != nil && s.firstReader.Return < w.Call:
			f.Context = append(f.Context, s.firstReader, s.last)
		default:
			continue
		}
		f.Other = w.Step
		for _, source := range slices.Backward(accesses) {
			if w.Sees && source.Call <= w.Return && source.supplies() && source.Left == w.Seen {
				f.Context = append(f.Context, source.Step)
				break
			}
		}
		return f
	}
	return nil
}

// testKeys takes each key of some transactions for a register, which each sees at most once and then sets.
func testKeys(o *semantics.Object, steps []plan.Step) *Fault {
	var keys []history.Value
	byKey, lists := map[history.Value][]access{}, map[history.Value]bool{}
	for i := range steps {
		parts, ok := semantics.PartsOf(&steps[i])
		if !ok {
			return nil
		}
		for _, part := range parts {
			accesses := byKey[part.Key]
			if accesses == nil {
				keys = append(keys, part.Key)
			}
			if accesses == nil || accesses[len(accesses)-1].Step != &steps[i] {
				accesses = append(accesses, access{Step: &steps[i]})
			}
			switch a := &accesses[len(accesses)-1]; {
			case part.Verb == semantics.Appends || part.Value == history.List():
				lists[part.Key] = true
			case part.Verb == semantics.Writes:
				a.Sets, a.Left = true, part.Value
			case !a.Sets && !a.Sees:
				a.Sees, a.Seen = true, part.Value
			}
			byKey[part.Key] = accesses
		}
	}
	for _, key := range keys {
		if lists[key] {
			continue
		}
		if f := testAccesses(o.InitialOfKey(key), byKey[key]); f != nil {
			f.Key = key
			return f
		}
	}
	return nil
}
