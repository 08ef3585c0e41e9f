// Package conditions tests what every linearizable history of a built-in object must satisfy. No test
// searches, so a plain fault shows at once however many operations overlap. For sets that only grow and
// for transactions on lists, the conditions are sufficient too.
package conditions

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Kind is the condition that a fault breaks.
type Kind uint8

// The kinds of fault.
const (
	// Stale: the culprit saw Value, though Other had replaced it for good.
	Stale Kind = iota
	// Unwritten: the culprit saw Value, which nothing had put there. Other, if set, did so too late.
	Unwritten
	// Overdrawn: Value was taken more often than it was put there.
	Overdrawn
	// OutOfBounds: the culprit saw a size or a count that the updates around it rule out.
	OutOfBounds
	// OutOfTurn: one call took two values in another order than they came.
	OutOfTurn
	// Missing: the culprit lacks Value, which Other had added or seen before it began.
	Missing
	// Overtaken: the culprit lacks Value, but has what Other added after that.
	Overtaken
	// Forked: the culprit and Other saw states of which neither leads to the other.
	Forked
	// Duplicated: the culprit saw Value twice.
	Duplicated
	// Torn: the culprit saw the appends of Other, which may be itself, otherwise than they were made.
	Torn
	// Cyclic: each of some transactions must come before the next.
	Cyclic
)

// Fault is a broken condition.
type Fault struct {
	Kind           Kind
	Culprit, Other *plan.Step
	// Context are the other steps that show it.
	Context    []*plan.Step
	Key, Value history.Value
	// Count is set if the fault rests on more steps than are shown.
	Count *Count
	Cycle []Dependency
}

// Steps returns all the steps that show the fault, in order.
func (f *Fault) Steps() (steps []plan.Step) {
	for _, s := range append([]*plan.Step{f.Culprit, f.Other}, f.Context...) {
		if s != nil {
			steps = append(steps, *s)
		}
	}
	return slices.CompactFunc(plan.InPlanOrder(steps), func(a, b plan.Step) bool { return a.Index == b.Index })
}

// Test returns a fault of steps on one place, or nil.
func Test(o *semantics.Object, steps []plan.Step) *Fault {
	if !asRecorded(steps) {
		return nil
	}
	if o.Spec.Origin() == spec.MultiRegister {
		return testKeys(o, steps)
	}
	if c, ok := o.CellOf(steps); ok {
		return testCell(c, steps)
	}
	if container, ok := o.ContainerOf(steps); ok {
		if f := testCollection(o.Spec.Origin(), container, steps); f != nil {
			return f
		}
	}
	return testBounds(o, steps)
}

// Decide judges a set that is read whole, or transactions on lists. If it finds no fault, the steps are
// linearizable only if exact is set.
func Decide(o *semantics.Object, steps []plan.Step) (f *Fault, exact bool) {
	switch origin := o.Spec.Origin(); {
	case origin == spec.Set && o.Spec.Operation(readAll) != nil && asRecorded(steps):
		return decideSet(o, steps)
	case origin == spec.MultiRegister && o.Spec.Equal(o.Spec.Initial(), origin.Initial()) && asRecorded(steps):
		return decideLists(steps)
	default:
		return nil, false
	}
}

// asRecorded reports whether no step has a freedom that only the search for evidence gives.
func asRecorded(steps []plan.Step) bool {
	for i := range steps {
		if s := &steps[i]; s.Skippable || s.Optional() && !s.AnyResult && s.Def.HasResult() || !plan.WellFormed(s) {
			return false
		}
	}
	return true
}

// certain reports whether the step took effect, with the result that it has.
func certain(s *plan.Step) bool { return !s.Optional() && !s.AnyResult }

// event is the call or the return of one of some steps.
type event struct {
	at       int
	isReturn bool
}

// eventsOf returns the events of n steps in time order. Equal times overlap, so calls come first.
func eventsOf(n int, step func(i int) *plan.Step) []event {
	returns := make([]int, 0, n)
	for i := range n {
		if !step(i).Optional() {
			returns = append(returns, i)
		}
	}
	slices.SortFunc(returns, func(a, b int) int { return cmp.Or(cmp.Compare(step(a).Return, step(b).Return), a-b) })
	events, called := make([]event, 0, 2*n), 0
	for _, i := range returns {
		for ; called < n && step(called).Call <= step(i).Return; called++ {
			events = append(events, event{at: called})
		}
		events = append(events, event{i, true})
	}
	return events
}
