// Package semantics says what steps do to the objects whose meaning is known: which values they see,
// set, add and remove. Deciding and wording both rest on it.
package semantics

import (
	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Object is a specification, with what is known of the built-in object that it derives from.
type Object struct {
	Spec  *spec.Spec
	moves []spec.Transition
}

// Inert reports whether the step changes no state in which it is legal.
func (o *Object) Inert(s *plan.Step) bool {
	switch origin := o.Spec.Origin(); {
	case s.Def.ReadOnly:
		return true
	case origin == spec.MultiRegister:
		return onlyReads(s.Op.Arg)
	case s.AnyResult:
		return false
	case origin == spec.CASRegister, origin == spec.Mutex, origin == spec.Set, origin == spec.Map:
		return !EffectOf(origin, s).Changes
	case origin == spec.BoundedQueue && s.Def.Name == "TryEnqueue":
		return s.Op.Result == no
	default:
		return false
	}
}

// Anchors returns a test for the steps that could as well be the first: they are legal in the initial
// state, and leave the same state wherever they are legal. A write is one, as is a removal that finds
// nothing.
func (o *Object) Anchors(steps []plan.Step) func(*plan.Step) bool {
	test := func(*plan.Step) bool { return false }
	if c, ok := o.CellOf(steps); ok {
		test = func(s *plan.Step) bool {
			e := EffectOf(c.Origin, s)
			return e.Sets && (!e.Sees || e.Seen == c.Initial)
		}
	} else if object, ok := o.ContainerOf(steps); ok && len(object.Initial) == 0 {
		test = func(s *plan.Step) bool {
			return UseOfCollection(s).Kind == monitor.Empty || s.Def.Name == "Len" && s.Op.Result == history.Int(0)
		}
	}
	return func(s *plan.Step) bool {
		return !s.Optional() && !s.AnyResult && !s.Skippable && plan.WellFormed(s) && test(s)
	}
}
