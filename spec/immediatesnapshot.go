package spec

import (
	"fmt"
	"slices"
)

// ImmediateSnapshot is the task in which each process announces itself and gets a view: the numbers of
// some of those that take part, in any order. A view has its own process; of two views, one is within the
// other; and a view that has a process has all of that one's view.
//
//	Join() []int
var ImmediateSnapshot = builtin(NewTask("immediate-snapshot", "Join", OneOf(None{}),
	Condition[None, []int]{"validity", func(run Run[None, []int]) string {
		for _, call := range run.Done() {
			for _, seen := range call.Output {
				if !slices.ContainsFunc(run.Calls, func(other joining) bool { return other.Process == seen }) {
					return fmt.Sprintf("p%d saw p%d, which took no part.", call.Process, seen)
				}
			}
		}
		return ""
	}},
	ofViews("self-inclusion", func(a, _ joining) string {
		if slices.Contains(a.Output, a.Process) {
			return ""
		}
		return fmt.Sprintf("p%d is not in its own view, %v.", a.Process, a.Output)
	}),
	ofViews("containment", func(a, b joining) string {
		if within(a, b) || within(b, a) {
			return ""
		}
		return fmt.Sprintf("p%d saw %v and p%d saw %v, but one view must be within the other.", a.Process, a.Output, b.Process, b.Output)
	}),
	ofViews("immediacy", func(a, b joining) string {
		if !slices.Contains(a.Output, b.Process) || within(b, a) {
			return ""
		}
		return fmt.Sprintf("p%d saw %v, which has p%d but not all of that one's view, %v.", a.Process, a.Output, b.Process, b.Output)
	}),
))

type joining = TaskCall[None, []int]

func within(inner, outer joining) bool {
	return !slices.ContainsFunc(inner.Output, func(process int) bool { return !slices.Contains(outer.Output, process) })
}

// ofViews is the condition that no pair of views, nor any with itself, is broken.
func ofViews(name string, broken func(a, b joining) string) Condition[None, []int] {
	return Condition[None, []int]{name, func(run Run[None, []int]) string {
		done := run.Done()
		for _, a := range done {
			for _, b := range done {
				if reason := broken(a, b); reason != "" {
					return reason
				}
			}
		}
		return ""
	}}
}
