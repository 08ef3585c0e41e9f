package states

import (
	"fmt"
	"iter"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/automaton"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// menu is the calls that processes may choose from in one graph.
//
// Fresh values are numbered as in a sweep: 1, 2, 3 and so on, process after process. So each way of sharing them
// out has a graph of its own, in which all processes but the last have a quota of calls with fresh values.
type menu struct {
	// choices holds the calls of each process, by how many with fresh values it has made.
	choices [][][]choice
	// others is the most calls that come out of no quota, or -1 for any number.
	others int32
	// follows is set for a process that is interchangeable with the one before it, and so need not begin first.
	follows  []bool
	hasFresh bool
}

type choice struct {
	*automaton.Call
	fresh, inQuota bool
}

// mostCalls is the most different calls of one operation.
const mostCalls = 4096

// menusOf lists the menus that together make up the goal, or says why there are none.
func menusOf(system *automaton.System, goal Goal, anonymous bool) (iter.Seq[*menu], string) {
	var repeats, distinct bool
	for _, op := range system.Spec.Operations() {
		if count := countOf(op.Domain); count > mostCalls {
			return slices.Values([]*menu(nil)), fmt.Sprintf("%s has more than %d different arguments", op.Name, mostCalls)
		}
		repeats, distinct = repeats || freshParts(op.Domain, false) > freshParts(op.Domain, true), distinct || freshParts(op.Domain, true) > 0
	}
	operations := goal.Operations
	if system.Spec.IsOneShot() && operations == 0 {
		operations = goal.Processes
	}
	if operations == 0 && distinct {
		return slices.Values([]*menu(nil)), "each call needs a value that no other has, so no state comes back"
	}
	return func(yield func(*menu) bool) {
		for _, repeating := range []bool{false, true} {
			if repeating && !repeats && operations > 0 || !repeating && operations == 0 {
				continue
			}
			w := menuWriter{system: system, operations: operations, anonymous: anonymous, repeating: repeating, yield: yield}
			for _, op := range system.Spec.Operations() {
				w.width = max(w.width, freshParts(op.Domain, repeating))
			}
			if !w.share(operations) {
				return
			}
		}
	}, ""
}

// freshParts counts the fresh values in an argument, if those that may repeat do so or not.
func freshParts(d spec.Domain, repeating bool) (count int) {
	if d.Fresh && (!d.Repeats || !repeating) {
		return 1
	}
	for _, part := range d.Parts {
		count += freshParts(part, repeating)
	}
	return count
}

func countOf(d spec.Domain) int {
	count := max(1, len(d.Choices))
	for _, part := range d.Parts {
		count = min(count*countOf(part), mostCalls+1)
	}
	return count
}

type menuWriter struct {
	system               *automaton.System
	operations           int
	anonymous, repeating bool
	// width is the most fresh values that one call takes.
	width  int
	quotas []int
	yield  func(*menu) bool
}

// share gives the next process each quota that it can have of the calls that are left.
func (w *menuWriter) share(left int) bool {
	most := left
	if n := len(w.quotas); n > 0 && w.anonymous {
		most = min(most, w.quotas[n-1])
	}
	if w.system.Spec.IsOneShot() {
		most = min(most, 1)
	}
	if !w.takesFresh(len(w.quotas)) {
		most = 0
	}
	defer func(quotas []int) { w.quotas = quotas }(w.quotas)
	w.quotas = append(w.quotas, most)
	if len(w.quotas) == len(w.system.Processes) {
		return w.yield(w.menu(left))
	}
	for quota := range most + 1 {
		w.quotas[len(w.quotas)-1] = quota
		if !w.share(left - quota) {
			return false
		}
	}
	return true
}

func (w *menuWriter) takesFresh(process int) bool {
	return slices.ContainsFunc(w.system.Spec.Operations(), func(op *spec.Operation) bool {
		return w.system.Spec.MayCall(w.system.Processes[process], op.Name) && freshParts(op.Domain, w.repeating) > 0
	})
}

func (w *menuWriter) menu(others int) *menu {
	m := &menu{others: int32(others), hasFresh: w.width > 0, choices: make([][][]choice, len(w.quotas))}
	if w.operations == 0 {
		m.others = -1
	}
	taken := 0
	for p, quota := range w.quotas {
		m.follows = append(m.follows, w.anonymous && p > 0 && w.quotas[p-1] == 0)
		for made := range quota + 1 {
			m.choices[p] = append(m.choices[p], w.choices(p, (taken+made)*w.width, made < quota))
		}
		taken += quota
	}
	return m
}

// choices lists a process's calls, given the last fresh value before them and whether it may have more.
func (w *menuWriter) choices(p, last int, more bool) (choices []choice) {
	s := w.system
	for _, op := range s.Spec.Operations() {
		fresh := freshParts(op.Domain, w.repeating) > 0
		if !s.Spec.MayCall(s.Processes[p], op.Name) || fresh && !more {
			continue
		}
		for _, arg := range w.values(op.Domain, new(last)) {
			choices = append(choices, choice{s.Call(p, op, arg), fresh, fresh && p < len(s.Processes)-1})
		}
	}
	return choices
}

func (w *menuWriter) values(d spec.Domain, last *int) []history.Value {
	switch {
	case d.Fresh && d.Repeats && w.repeating:
		return []history.Value{history.Int(1), history.Int(2)}
	case d.Fresh:
		*last++
		return []history.Value{history.Int(*last)}
	case d.Parts == nil:
		return d.Choices
	}
	tuples := []history.Value{history.List()}
	for _, part := range d.Parts {
		var longer []history.Value
		values := w.values(part, last)
		for _, tuple := range tuples {
			for _, v := range values {
				longer = append(longer, history.List(append(tuple.Items(), v)...))
			}
		}
		tuples = longer
	}
	return tuples
}
