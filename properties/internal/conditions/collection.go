package conditions

import (
	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// transfer is a step that may put a value in, or that certainly takes or sees one.
type transfer struct {
	*plan.Step
	value     history.Value
	direction int
}

const (
	puts = iota
	takes
	sees
)

func testCollection(origin *spec.Spec, container semantics.Container, steps []plan.Step) *Fault {
	var transfers []transfer
	for i := range steps {
		s := &steps[i]
		switch u := container.Use(s); {
		case u.Idle || !u.HasValue:
		case u.Kind == monitor.Add:
			transfers = append(transfers, transfer{s, u.Value, puts})
		case u.Kind == monitor.Remove:
			transfers = append(transfers, transfer{s, u.Value, takes})
		default:
			transfers = append(transfers, transfer{s, u.Value, sees})
		}
	}
	if f := overdrawn(container.Initial, transfers); f != nil || origin != spec.Queue && origin != spec.BoundedQueue {
		return f
	}
	return outOfTurn(container.Initial, transfers)
}

// overdrawn looks for a step that took or saw a value of which no copy can have been left.
func overdrawn(initial []history.Value, transfers []transfer) *Fault {
	put, taken := map[history.Value]int{}, map[history.Value]int{}
	for _, v := range initial {
		put[v]++
	}
	takenAtCall := make([]int, len(transfers))
	for _, e := range eventsOf(len(transfers), func(i int) *plan.Step { return transfers[i].Step }) {
		switch t := transfers[e.at]; {
		case t.direction == puts && !e.isReturn:
			put[t.value]++
		case t.direction == sees && !e.isReturn:
			takenAtCall[e.at] = taken[t.value]
		case t.direction == sees && takenAtCall[e.at] >= put[t.value]:
			return overdraft(t, Count{Added: put[t.value], Removed: takenAtCall[e.at]}, transfers)
		case t.direction == takes && e.isReturn && taken[t.value] >= put[t.value]:
			return overdraft(t, Count{Added: put[t.value], Removed: taken[t.value]}, transfers)
		case t.direction == takes && e.isReturn:
			taken[t.value]++
		}
	}
	return nil
}

func overdraft(culprit transfer, count Count, transfers []transfer) *Fault {
	const few = 6
	f := &Fault{Kind: Overdrawn, Culprit: culprit.Step, Value: culprit.value}
	for _, t := range transfers {
		if t.value == f.Value && t.Step != f.Culprit &&
			(t.direction == puts && t.Call <= culprit.Return || t.direction == takes && t.Return <= culprit.Return) {
			f.Context = append(f.Context, t.Step)
		}
	}
	if len(f.Context) > few {
		f.Context, f.Count = nil, &count
	}
	return f
}

// outOfTurn looks for a drain of a queue that gave a value after one that came in later.
func outOfTurn(initial []history.Value, transfers []transfer) *Fault {
	source, copies := map[history.Value]*plan.Step{}, map[history.Value]int{}
	for _, v := range initial {
		copies[v] += 2
	}
	for _, t := range transfers {
		if t.direction == puts {
			source[t.value] = t.Step
			copies[t.value]++
		}
	}
	var newest transfer // of those of the present drain, the one whose value came in last
	for _, t := range transfers {
		switch {
		case t.direction != takes || copies[t.value] != 1:
		case newest.Step == nil || !t.Continues(newest.Step), source[t.value].Call > source[newest.value].Call:
			newest = t
		case source[t.value].Return < source[newest.value].Call:
			context := []*plan.Step{source[t.value], source[newest.value]}
			return &Fault{Kind: OutOfTurn, Culprit: newest.Step, Other: t.Step, Context: context, Value: t.value}
		}
	}
	return nil
}
