package semantics

import (
	"cmp"
	"slices"
	"sort"

	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Use is what a step does with a value, in a monitor's terms.
type Use struct {
	Kind  monitor.Kind
	Value history.Value
	// HasValue is unset for a step that found nothing, and for a removal that may have any result.
	HasValue bool
	// Idle marks a step that tells a monitor nothing; lost, one whose meaning it would miss.
	Idle, Lost bool
}

// Container is an object whose history can be judged by the fates of its values.
type Container struct {
	Use     func(*plan.Step) Use
	Judge   func(*monitor.History) monitor.Result
	Initial []history.Value
	// Bounded is set if the object has a rule that the monitor does not know.
	Bounded bool
	// overwrites is set for a register, which needs no removal to be rid of a value.
	overwrites bool
}

// Permanent returns the values whose steps cannot be left out, since the object would keep them.
func (o *Container) Permanent() []history.Value {
	if o.overwrites {
		return nil
	}
	return o.Initial
}

// ContainerOf returns the built-in object that the steps concern, if it can be judged by its values.
func (o *Object) ContainerOf(steps []plan.Step) (object Container, ok bool) {
	object.Use = UseOfCollection
	switch origin := o.Spec.Origin(); origin {
	case spec.Queue, spec.BoundedQueue:
		object.Judge, object.Bounded = (*monitor.History).Queue, origin == spec.BoundedQueue
		object.Initial = o.Drain("Dequeue")
	case spec.Stack:
		object.Judge, object.Initial = (*monitor.History).Stack, o.Drain("Pop")
		slices.Reverse(object.Initial)
	case spec.PriorityQueue:
		object.Judge, object.Initial = (*monitor.History).PriorityQueue, o.Drain("RemoveMin")
		if !slices.IsSortedFunc(object.Initial, history.Value.Compare) {
			return object, false
		}
	default:
		return o.cellAsContainer(steps)
	}
	// A null item looks like none, so what removing it does is beyond a monitor.
	return object, !slices.Contains(object.Initial, history.Null()) && !slices.ContainsFunc(steps, func(s plan.Step) bool {
		return s.Def.Fills && s.Op.Arg.IsNull()
	})
}

// Drain returns the items that the object starts with, in the order in which they would leave.
func (o *Object) Drain(removal string) (items []history.Value) {
	origin, state := o.Spec.Origin(), o.Spec.Initial()
	for range origin.Operation("Len").Step(nil, state, 0, history.Null())[0].Result.Int() {
		move := origin.Operation(removal).Step(nil, state, 0, history.Null())[0]
		items, state = append(items, move.Result), move.State
	}
	return items
}

// UseOfCollection describes a step of a queue, a stack or a priority queue.
func UseOfCollection(s *plan.Step) Use {
	switch result := s.Op.Result; {
	case s.Def.Fills:
		failed := !s.AnyResult && !result.IsNull() && result != Yes
		return Use{Kind: monitor.Add, Value: s.Op.Arg, HasValue: true, Idle: failed, Lost: failed}
	case s.AnyResult:
		return Use{Kind: monitor.Remove, Idle: s.Def.ReadOnly}
	case s.Def.Name == "Len":
		return Use{Idle: true, Lost: true}
	case result.IsNull() && s.Def.Optional:
		return Use{Kind: monitor.Empty}
	case s.Def.ReadOnly:
		return Use{Kind: monitor.Look, Value: result, HasValue: true}
	default:
		return Use{Kind: monitor.Remove, Value: result, HasValue: true}
	}
}

// cellAsContainer sees a cell as a register, if each step only reads it or only writes it.
func (o *Object) cellAsContainer(steps []plan.Step) (Container, bool) {
	c, ok := o.CellOf(steps)
	for i := 0; ok && i < len(steps); i++ {
		e := EffectOf(c.Origin, &steps[i])
		ok = !e.More && (!e.Sees || !e.Sets)
	}
	return Container{
		Judge: (*monitor.History).Register, Initial: []history.Value{c.Initial}, overwrites: true,
		Use: func(s *plan.Step) Use {
			e := EffectOf(c.Origin, s)
			if e.Sets {
				return Use{Kind: monitor.Add, Value: e.Left, HasValue: true}
			}
			return Use{Kind: monitor.Look, Value: e.Seen, HasValue: e.Sees, Idle: !e.Sees}
		},
	}, ok
}

// InitialLength returns how many items or keys the object starts with.
func (o *Object) InitialLength() int {
	return o.Spec.Origin().Operation("Len").Step(nil, o.Spec.Initial(), 0, history.Null())[0].Result.Int()
}

// Capacity returns how many items a collection has room for. If so many additions cannot fill it, it
// returns a number that they cannot reach.
func (o *Object) Capacity(additions int) int {
	unreachable := o.InitialLength() + additions + 1
	add := cmp.Or(o.Spec.Operation("Put"), o.Spec.Operation("TryEnqueue"))
	if o.Spec.Origin() != spec.BoundedQueue || add == nil {
		return unreachable
	}
	return sort.Search(unreachable, func(length int) bool {
		filled := o.Spec.WithInitial(history.List(make([]history.Value, length)...)).Initial()
		moves := add.Step(nil, filled, 0, history.Int(0))
		return len(moves) == 0 || moves[0].Result == no
	})
}
