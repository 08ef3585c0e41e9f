package spec

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// Barrier is the task in which the n processes of the system go from round to round together: no process
// returns from its kth call before all have made their kth. It is the one task that is not one-shot. Plain
// Go is told n by its constructor, New(n int).
//
//	Await()
var Barrier = builtin(NewTask[None, None]("barrier", "Await", OneOf(None{}), Condition[None, None]{Name: allArrive}).
	derive(func(s *Spec) {
		s.task.repeats, s.task.check, s.task.waits = true, leftEarly, awaitsSomeone
	}))

const allArrive = "all-arrive"

// rounds returns the calls of each process at one barrier, in order.
func rounds(h *history.History, object string) [][]*history.Op {
	calls := make([][]*history.Op, h.N)
	for i := range h.Ops {
		op := &h.Ops[i]
		for len(calls) <= op.Process {
			calls = append(calls, nil)
		}
		if op.Object == object {
			calls[op.Process] = append(calls[op.Process], op)
		}
	}
	for _, own := range calls {
		slices.SortStableFunc(own, func(a, b *history.Op) int { return cmp.Compare(a.Call, b.Call) })
	}
	if h.N == 0 { // a recorded history may number its processes in any way
		calls = slices.DeleteFunc(calls, func(own []*history.Op) bool { return own == nil })
	}
	return calls
}

func leftEarly(h *history.History, _ []string) (condition, reason string) {
	var seen []string
	for i := range h.Ops {
		if object := h.Ops[i].Object; !slices.Contains(seen, object) {
			if reason := earlyIn(h, rounds(h, object)); reason != "" {
				return allArrive, reason
			}
			seen = append(seen, object)
		}
	}
	return "", ""
}

func earlyIn(h *history.History, calls [][]*history.Op) string {
	for round := 0; ; round++ {
		var first *history.Op
		for _, own := range calls {
			if round < len(own) && !own[round].Pending() && (first == nil || own[round].Return < first.Return) {
				first = own[round]
			}
		}
		if first == nil {
			return ""
		}
		for late, own := range calls {
			if round < len(own) && own[round].Call <= first.Return {
				continue
			}
			if own != nil {
				late = own[0].Process
			}
			return fmt.Sprintf("%s left round %d before %s had come to it, but all %d processes must arrive first.",
				h.ProcessName(first.Process), round+1, h.ProcessName(late), len(calls))
		}
	}
}

func awaitsSomeone(h *history.History, call int) bool {
	op := &h.Ops[call]
	calls := rounds(h, op.Object)
	made := 0
	for _, own := range calls {
		made = max(made, slices.Index(own, op)+1)
	}
	return slices.ContainsFunc(calls, func(own []*history.Op) bool { return len(own) < made })
}
