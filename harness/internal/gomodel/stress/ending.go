package stress

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/spec"
)

// A real goroutine that waits for ever cannot be ended, nor told from one that is slow. So only those workloads
// are run in which the specification has every call return, whatever the order.

// ending returns a workload like w that always ends, or nil.
func ending(s *spec.Spec, w *generators.Workload) *generators.Workload {
	ops := s.Operations()
	if !slices.ContainsFunc(ops, func(op *spec.Operation) bool { return op.Waits }) {
		return w
	}
	w = w.Clone()
	if release := slices.IndexFunc(ops, func(op *spec.Operation) bool { return op.Releases }); release >= 0 {
		for i, calls := range w.Processes {
			if last := calls[len(calls)-1]; last.Op != ops[release].Name {
				w.Processes[i] = append(calls, generators.Call{Process: last.Process, Op: ops[release].Name, Arg: ops[release].Domain.Simplest()})
			}
		}
	}
	for !alwaysEnds(s, w) {
		if !dropLastWait(s, w) {
			return nil
		}
	}
	if w.Operations() == 0 {
		return nil
	}
	return w
}

func dropLastWait(s *spec.Spec, w *generators.Workload) bool {
	drop := func(calls *[]generators.Call) bool {
		for i, c := range slices.Backward(*calls) {
			if op := s.Operation(c.Op); op.Waits && !op.Releases {
				*calls = slices.Delete(*calls, i, i+1)
				return true
			}
		}
		return false
	}
	if drop(&w.After) {
		return true
	}
	for i := range slices.Backward(w.Processes) {
		if drop(&w.Processes[i]) {
			w.Processes = slices.DeleteFunc(w.Processes, func(calls []generators.Call) bool { return len(calls) == 0 })
			return true
		}
	}
	return drop(&w.Before)
}

// alwaysEnds walks the orders of the calls. It reports false too if they are too many.
func alwaysEnds(s *spec.Spec, w *generators.Workload) bool {
	const mostStates = 20_000
	o := orders{spec: s, holds: make([]bool, w.N), budget: mostStates + w.Operations()}
	return o.walk(s.Initial(), [][][]generators.Call{{w.Before}, slices.Clone(w.Processes), {w.After}})
}

type orders struct {
	spec   *spec.Spec
	holds  []bool // by process
	budget int
}

// walk is given what is left of each phase, as the calls of each of its threads.
func (o *orders) walk(state spec.State, phases [][][]generators.Call) bool {
	o.budget--
	if o.budget < 0 || len(phases) == 0 {
		return o.budget >= 0
	}
	threads, finished, moved := phases[0], true, false
	for i, calls := range threads {
		if len(calls) == 0 {
			continue
		}
		c, op := calls[0], o.spec.Operation(calls[0].Op)
		held, next := o.holds[c.Process], []spec.Transition{{State: state}}
		skipped := op.Acquires && held || op.Releases && !held
		if !skipped {
			next = op.Step(nil, state, c.Process, c.Arg)
		}
		finished, threads[i] = false, calls[1:]
		for _, transition := range next {
			moved = true
			if !skipped && (op.Acquires || op.Releases) {
				o.holds[c.Process] = op.Acquires && transition.Result != failed
			}
			if !o.walk(transition.State, phases) {
				return false
			}
		}
		threads[i], o.holds[c.Process] = calls, held
	}
	return moved || finished && o.walk(state, phases[1:])
}
