// Package generators makes workloads: plain data that says which process calls what. [Workloads]
// draws them at random with rapid; [Programs] and [Placements] list all of one size.
package generators

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Call is one call of a workload.
type Call struct {
	Process int
	Op      string
	Arg     history.Value
	// Body holds the reads and writes of a transaction, whose Op is [spec.Begin]. A commit follows them.
	// Their own Process is not looked at.
	Body []Call
	// ID tells calls apart while a workload is being shrunk. The harness sets it.
	ID int32
}

// Workload is what the processes do in one test case.
type Workload struct {
	// N is the number of processes in the system. Those that have no calls take no part.
	N int
	// Before runs first, one call at a time.
	Before []Call
	// Processes run concurrently. Each list holds the calls of one process.
	Processes [][]Call
	// After runs last, one call at a time, if all calls before it have returned.
	After []Call
	// Entropy seeds what the code under test takes for randomness.
	Entropy uint32
}

// Calls yields a pointer to each call: those before, those of each process, and those after.
func (w *Workload) Calls() iter.Seq[*Call] {
	return func(yield func(*Call) bool) {
		each := func(list []Call) bool {
			for i := range list {
				if !yield(&list[i]) {
					return false
				}
			}
			return true
		}
		more := each(w.Before)
		for i := 0; more && i < len(w.Processes); i++ {
			more = each(w.Processes[i])
		}
		if more {
			each(w.After)
		}
	}
}

// Operations returns the number of calls. A transaction counts as one.
func (w *Workload) Operations() int {
	n := len(w.Before) + len(w.After)
	for _, list := range w.Processes {
		n += len(list)
	}
	return n
}

// Participants returns the processes that have calls, in order.
func (w *Workload) Participants() []int {
	var processes []int
	for call := range w.Calls() {
		if !slices.Contains(processes, call.Process) {
			processes = append(processes, call.Process)
		}
	}
	slices.Sort(processes)
	return processes
}

// Clone returns a copy that shares nothing with w.
func (w *Workload) Clone() *Workload {
	clone := *w
	clone.Before, clone.After, clone.Processes = cloneCalls(w.Before), cloneCalls(w.After), slices.Clone(w.Processes)
	for i, list := range w.Processes {
		clone.Processes[i] = cloneCalls(list)
	}
	return &clone
}

func cloneCalls(calls []Call) []Call {
	calls = slices.Clone(calls)
	for i := range calls {
		calls[i].Body = slices.Clone(calls[i].Body)
	}
	return calls
}

// Renumber makes the fresh arguments 1, 2, 3 and so on, in the order of [Workload.Calls].
func (w *Workload) Renumber(s *spec.Spec) {
	last := 0
	w.MapArguments(s, func(d spec.Domain, v history.Value) history.Value {
		if !d.Fresh {
			return v
		}
		last++
		return history.Int(last)
	})
}

// MapArguments replaces each argument, or each part of one that has parts, given its domain.
func (w *Workload) MapArguments(s *spec.Spec, replace func(spec.Domain, history.Value) history.Value) {
	var visit func(spec.Domain, history.Value) history.Value
	visit = func(d spec.Domain, v history.Value) history.Value {
		if d.Parts == nil {
			return replace(d, v)
		}
		items := v.Items()
		for i := range items {
			items[i] = visit(d.Parts[i], items[i])
		}
		return history.List(items...)
	}
	for call := range w.Calls() {
		call.Arg = visit(s.Operation(call.Op).Domain, call.Arg)
		for i, inner := range call.Body {
			call.Body[i].Arg = visit(s.Operation(inner.Op).Domain, inner.Arg)
		}
	}
}

// MaxProcesses is the largest N of a workload.
const MaxProcesses = 4096

// Validate returns an error unless the specification allows the workload.
func (w *Workload) Validate(s *spec.Spec) error {
	if w.N < 1 || w.N > MaxProcesses {
		return fmt.Errorf("the workload has N = %d: it must be from 1 to %d", w.N, MaxProcesses)
	}
	var concurrent []int
	for _, list := range w.Processes {
		if len(list) == 0 {
			return errors.New("the workload has an empty list of calls: leave it out")
		}
		process := list[0].Process
		if slices.Contains(concurrent, process) ||
			slices.ContainsFunc(list, func(c Call) bool { return c.Process != process }) {
			return fmt.Errorf("the concurrent calls of process %d must be one list, with no others in it", process)
		}
		concurrent = append(concurrent, process)
	}
	if s.IsOneShot() && len(w.Participants()) != w.Operations() {
		return fmt.Errorf("%s is a one-shot task: each process may make one call only", s.Name())
	}
	for call := range w.Calls() {
		if call.Process < 0 || call.Process >= w.N {
			return fmt.Errorf("the workload has a call by process %d, but N is %d", call.Process, w.N)
		}
		if s.IsTransactional() != (len(call.Body) > 0) {
			return fmt.Errorf("the call of %s must have a body if it is a transaction, and only then", call.Op)
		}
		for _, c := range append([]Call{*call}, call.Body...) {
			if op := s.Operation(c.Op); op == nil || !op.FitsArg(c.Arg) || !s.MayCall(call.Process, c.Op) {
				return fmt.Errorf("the workload has process %d call %q with %v, which %s does not allow "+
					"or the implementation does not have", call.Process, c.Op, c.Arg, s.Name())
			}
		}
	}
	return nil
}

// Shape bounds workloads.
type Shape struct {
	// Processes is the most that take part, and Calls the most concurrent calls of each.
	Processes, Calls int
	// System is the size of the system, or 0 for any size up to Processes.
	System int
	// Large, if not 0, is a much larger size that the system has in some workloads.
	Large int
	// Fill is the most items that are put in the object beforehand, in some workloads.
	Fill int
	// Interchangeable says that processes cannot tell their own numbers, so that the lowest will do.
	Interchangeable bool
	// Edges, if set, adds workloads that probe the edges of the implementation, and long sequential tails.
	Edges *Edges
}

// longestTransaction is the most reads and writes in a transaction.
const longestTransaction = 3

// callable returns the operations that a process may call or, in a transaction, may have in its body.
func callable(s *spec.Spec, process int) []*spec.Operation {
	return slices.DeleteFunc(slices.Clone(s.Operations()), func(op *spec.Operation) bool {
		return !s.MayCall(process, op.Name) || isBracket(s, op)
	})
}

func isBracket(s *spec.Spec, op *spec.Operation) bool {
	return s.IsTransactional() && (op.Name == spec.Begin || op.Name == spec.Commit || op.Name == spec.Abort)
}
