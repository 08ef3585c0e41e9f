package conditions

import (
	"maps"
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Count bounds a quantity by what was added to it and removed from it.
type Count struct {
	// Added includes what the object began with.
	Added, Removed int
	// AtLeast is set if the quantity was at least their difference, and unset if it was at most that.
	AtLeast bool
	// Lesser is set if the quantity is that of the items less than the fault's value.
	Lesser bool
}

// tally is what a step has to do with a quantity.
type tally struct {
	change int
	// sure is set if the change has been made once the step returns.
	sure bool
	// observes is set if the quantity is from low to high at some moment of the step.
	observes  bool
	low, high int
}

func observing(low, high int) tally { return tally{observes: true, low: low, high: high} }

// testBounds tests the value of a counter, and the size of the other objects.
func testBounds(o *semantics.Object, steps []plan.Step) *Fault {
	switch origin := o.Spec.Origin(); origin {
	case spec.Counter:
		const huge = 1 << 31 // sums of smaller ones cannot overflow
		initial := o.ValueRead(o.Spec.Initial()).Int()
		isHuge := func(n int) bool { return int64(n) >= huge || int64(n) <= -huge }
		if isHuge(initial) || slices.ContainsFunc(steps, func(s plan.Step) bool { return isHuge(s.Op.Arg.Int()) }) {
			return nil
		}
		return outOfBounds(initial, steps, tallyCounter)
	case spec.Set:
		return outOfBounds(o.InitialLength(), steps, tallySet)
	case spec.Map:
		return outOfBounds(o.InitialLength(), steps, tallyMap())
	case spec.Queue, spec.BoundedQueue, spec.Stack, spec.PriorityQueue:
		container, ok := o.ContainerOf(steps)
		if !ok {
			return nil
		}
		f := outOfBounds(len(container.Initial), steps, tallyItems(o.Capacity(len(steps))))
		if f == nil && origin == spec.PriorityQueue {
			f = lesserHeld(container.Initial, steps)
		}
		return f
	default:
		return nil
	}
}

func tallyCounter(s *plan.Step) (t tally) {
	if s.Def.HasResult() && certain(s) {
		t = observing(s.Op.Result.Int(), s.Op.Result.Int())
	}
	t.change, t.sure = s.Op.Arg.Int(), !s.Optional()
	if s.Def.Name == "Increment" {
		t.change = 1
	}
	return t
}

func tallyLength(s *plan.Step) tally {
	if s.Def.Name != "Len" || !certain(s) {
		return tally{}
	}
	return observing(s.Op.Result.Int(), s.Op.Result.Int())
}

func tallySet(s *plan.Step) tally {
	switch changed := s.AnyResult || s.Op.Result.Bool(); {
	case changed && s.Def.Name == "Add":
		return tally{change: 1, sure: certain(s)}
	case changed && s.Def.Name == "Remove":
		return tally{change: -1, sure: certain(s)}
	default:
		return tallyLength(s)
	}
}

// tallyMap knows only that a map has no more keys than have been stored.
func tallyMap() func(*plan.Step) tally {
	stored := map[history.Value]bool{}
	return func(s *plan.Step) tally {
		if key, _ := s.Def.Key(s.Op.Arg); s.Def.Fills && !stored[key] {
			stored[key] = true
			return tally{change: 1}
		}
		t := tallyLength(s)
		t.high = math.MaxInt
		return t
	}
}

func tallyItems(capacity int) func(*plan.Step) tally {
	return func(s *plan.Step) tally {
		switch u := semantics.UseOfCollection(s); {
		case s.Def.Fills && u.Idle:
			return observing(capacity, math.MaxInt)
		case u.Idle:
			return tallyLength(s)
		case u.Kind == monitor.Add:
			return tally{change: 1, sure: certain(s), observes: certain(s), high: capacity}
		case u.Kind == monitor.Remove:
			return tally{change: -1, sure: certain(s)}
		case u.Kind == monitor.Empty:
			return observing(0, 0)
		default:
			return tally{}
		}
	}
}

// lesserHeld looks for a removal from a priority queue during which a lesser value was always there. It
// takes a pass for each value, and where those are many the monitor has had more to go on.
func lesserHeld(initial []history.Value, steps []plan.Step) *Fault {
	const mostValues = 64
	removed := map[history.Value]bool{}
	for i := range steps {
		if u := semantics.UseOfCollection(&steps[i]); u.Kind == monitor.Remove && u.HasValue {
			removed[u.Value] = true
		}
	}
	if len(removed) > mostValues {
		return nil
	}
	for _, v := range slices.SortedFunc(maps.Keys(removed), history.Value.Compare) {
		lesser, _ := slices.BinarySearchFunc(initial, v, history.Value.Compare)
		f := outOfBounds(lesser, steps, func(s *plan.Step) tally {
			switch u := semantics.UseOfCollection(s); {
			case u.Idle || u.Kind == monitor.Empty:
			case u.Kind == monitor.Remove && u.HasValue && u.Value == v:
				return observing(0, 0)
			case u.HasValue && u.Value.Compare(v) >= 0:
			case u.Kind == monitor.Add:
				return tally{change: 1, sure: certain(s)}
			case u.Kind == monitor.Remove:
				return tally{change: -1, sure: certain(s)}
			}
			return tally{}
		})
		if f != nil {
			f.Value, f.Count.Lesser = v, true
			return f
		}
	}
	return nil
}

// outOfBounds looks for a step that observed a quantity which was too small or too large at all its moments.
func outOfBounds(initial int, steps []plan.Step, tallyOf func(*plan.Step) tally) *Fault {
	tallies := make([]tally, len(steps))
	for i := range steps {
		tallies[i] = tallyOf(&steps[i])
	}
	events := eventsOf(len(steps), func(i int) *plan.Step { return &steps[i] })
	// The bounds after each event, and the event that is each step's call.
	least, most, called := make([]Count, len(events)), make([]Count, len(events)), make([]int, len(steps))
	low, high := Count{Added: initial, AtLeast: true}, Count{Added: initial}
	for now, e := range events {
		t := tallies[e.at]
		if !e.isReturn {
			called[e.at] = now
			low.Removed, high.Added = low.Removed+max(0, -t.change), high.Added+max(0, t.change)
		} else if t.sure {
			low.Added, high.Removed = low.Added+max(0, t.change), high.Removed+max(0, -t.change)
		}
		least[now], most[now] = low, high
		if !e.isReturn || !t.observes {
			continue
		}
		byBound := func(a, b Count) int { return a.Bound() - b.Bound() }
		if during := least[called[e.at]:now]; !slices.ContainsFunc(during, func(c Count) bool { return c.Bound() <= t.high }) {
			return boundsFault(steps, tallies, e.at, slices.MinFunc(during, byBound))
		}
		if during := most[called[e.at]:now]; !slices.ContainsFunc(during, func(c Count) bool { return c.Bound() >= t.low }) {
			return boundsFault(steps, tallies, e.at, slices.MaxFunc(during, byBound))
		}
	}
	return nil
}

// Bound returns the least or the most that the quantity was.
func (c Count) Bound() int { return c.Added - c.Removed }

// boundsFault shows, with a culprit that saw too little, the last addition that had finished.
func boundsFault(steps []plan.Step, tallies []tally, culprit int, count Count) *Fault {
	f := &Fault{Kind: OutOfBounds, Culprit: &steps[culprit], Count: &count}
	for i := culprit - 1; count.AtLeast && i >= 0 && f.Other == nil; i-- {
		if tallies[i].sure && tallies[i].change > 0 && steps[i].Return < f.Culprit.Call {
			f.Other = &steps[i]
		}
	}
	return f
}
