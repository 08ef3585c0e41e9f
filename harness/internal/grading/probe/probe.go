// Package probe makes workloads for the faults that students make and that ordinary workloads are too small
// to show: too many processes, too many calls, and values that the code has taken for "empty".
package probe

import (
	"math"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Maker makes workloads for one answer.
type Maker struct {
	// Spec has only the operations that the answer has, and its size.
	Spec *spec.Spec
	// Processes, Calls and Fill are the most that the problem allows. System is as in [generators.Shape].
	Processes, Calls, Fill, System int
	Random                         mix.Rand
}

// Unlimited is the bound of what a problem leaves open.
const Unlimited = math.MaxInt

// callers returns the processes, of the first n, that may call the operation.
func (m *Maker) callers(op *spec.Operation, n int) (processes []int) {
	for p := range n {
		if m.Spec.MayCall(p, op.Name) {
			processes = append(processes, p)
		}
	}
	return processes
}

// openers returns the operations that a process may begin with.
func (m *Maker) openers(process int) []*spec.Operation {
	return slices.DeleteFunc(slices.Clone(m.Spec.Operations()), func(op *spec.Operation) bool {
		return op.Releases || !m.Spec.MayCall(process, op.Name)
	})
}

// visit returns the ith call of an operation, and the release that goes with it.
func (m *Maker) visit(process int, op *spec.Operation, i int) []generators.Call {
	calls := []generators.Call{call(process, op, i)}
	if release := m.Spec.ReleaseOf(op); release != nil && m.Spec.MayCall(process, release.Name) {
		calls = append(calls, call(process, release, i))
	}
	return calls
}

func call(process int, op *spec.Operation, i int) generators.Call {
	return generators.Call{Process: process, Op: op.Name, Arg: argument(op.Domain, i)}
}

func argument(d spec.Domain, i int) history.Value {
	switch {
	case d.Open:
		return history.Int(i)
	case d.Parts != nil:
		items := make([]history.Value, len(d.Parts))
		for j, part := range d.Parts {
			items[j] = argument(part, i)
		}
		return history.List(items...)
	case len(d.Choices) > 0:
		return d.Choices[i%len(d.Choices)]
	default:
		return d.Simplest()
	}
}

// finish completes a workload, and adds it to the list unless the specification forbids it.
func (m *Maker) finish(list []generators.Workload, w generators.Workload) []generators.Workload {
	w = *w.Clone()
	w.Processes = slices.DeleteFunc(w.Processes, func(calls []generators.Call) bool { return len(calls) == 0 })
	if w.Operations() == 0 {
		return list
	}
	w.N, w.Entropy = max(w.N, m.System, slices.Max(w.Participants())+1), uint32(m.Random.Uint64())
	w.Renumber(m.Spec)
	state := m.Spec.Initial()
	w.Before = slices.DeleteFunc(w.Before, func(c generators.Call) bool { // one that waited would hold up all the rest
		next := m.Spec.Operation(c.Op).Step(nil, state, c.Process, c.Arg)
		if len(next) > 0 {
			state = next[0].State
		}
		return len(next) == 0
	})
	if w.Operations() == 0 || w.Validate(m.Spec) != nil {
		return list
	}
	return append(list, w)
}

// Capacity returns how many items or permits fill the object, or 0 if that is more than most.
func (m *Maker) Capacity(most int) int {
	i := slices.IndexFunc(m.Spec.Operations(), func(op *spec.Operation) bool { return op.Fills })
	if i < 0 {
		return 0
	}
	op, state := m.Spec.Operations()[i], m.Spec.Initial()
	for count := 0; count <= most && (op.Waits || op.HasResult()); count++ {
		next := op.Step(nil, state, 0, argument(op.Domain, count))
		if len(next) == 0 || next[0].Result == history.Bool(false) {
			return count
		}
		state = next[0].State
	}
	return 0
}

// Solo returns a workload in which each operation is called once in a system of n, as far as can be without waiting.
func (m *Maker) Solo(n int) []generators.Workload {
	w := generators.Workload{N: n}
	switch ops := m.Spec.Operations(); {
	case m.Spec.IsTransactional():
	case m.Spec.IsTask():
		for _, p := range m.callers(ops[0], n) {
			if ops[0].Waits || len(w.Processes) == 0 {
				w.Processes = append(w.Processes, m.visit(p, ops[0], 0))
			}
		}
	default:
		for _, op := range ops {
			if callers := m.callers(op, n); len(callers) > 0 && !op.Releases {
				w.Before = append(w.Before, m.visit(callers[0], op, 0)...)
			}
		}
	}
	return m.finish(nil, w)
}

// Markers returns ordinary workloads in which some values are those that code likes to use for "empty".
func (m *Maker) Markers(shape generators.Shape, count int) (list []generators.Workload) {
	markers := []int{0, -1, 0, -1, math.MinInt, math.MaxInt, -2, math.MinInt32, math.MaxInt32}
	if origin := m.Spec.Origin(); origin == spec.Register || origin == spec.CASRegister {
		markers = []int{0} // a register that is made of bits has no place for the others
	}
	ordinary := generators.Workloads(m.Spec, shape)
	for i := range count {
		w, marker, changed := ordinary.Example(int(m.Random.Uint64()>>1)), markers[i%len(markers)], false
		w.MapArguments(m.Spec, func(d spec.Domain, v history.Value) history.Value {
			if !d.Repeats || changed && !m.Random.OneIn(4) || m.Random.OneIn(3) {
				return v
			}
			changed = true
			return history.Int(marker)
		})
		if changed {
			list = append(list, *w)
		}
	}
	return list
}
