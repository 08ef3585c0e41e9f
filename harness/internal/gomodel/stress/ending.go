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
	if s.IsTask() { // its calls wait for each other, so all processes must make as many
		uneven := slices.ContainsFunc(w.Processes, func(calls []generators.Call) bool { return len(calls) != len(w.Processes[0]) })
		if uneven || len(w.Processes) != w.N {
			return nil
		}
		return w
	}
	w = w.Clone()
	for i, calls := range w.Processes {
		w.Processes[i] = append(calls, releases(s, calls)...)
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

// releases returns the calls that give back whatever a process may hold after its own.
func releases(s *spec.Spec, calls []generators.Call) (owed []generators.Call) {
	for _, c := range calls {
		op := s.Operation(c.Op)
		if release := s.ReleaseOf(op); release != nil {
			owed = append(owed, generators.Call{Process: c.Process, Op: release.Name, Arg: release.Domain.Simplest()})
		} else if i := slices.IndexFunc(owed, func(due generators.Call) bool { return due.Op == c.Op }); i >= 0 {
			owed = slices.Delete(owed, i, i+1)
		}
	}
	return owed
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
	o := orders{spec: s, holds: make([]spec.Holding, w.N), budget: mostStates + w.Operations()}
	return o.walk(s.Initial(), [][][]generators.Call{{w.Before}, slices.Clone(w.Processes), {w.After}})
}

type orders struct {
	spec   *spec.Spec
	holds  []spec.Holding // by process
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
		skipped := !held.Allows(op)
		if !skipped {
			next = op.Step(nil, state, c.Process, c.Arg)
		}
		finished, threads[i] = false, calls[1:]
		for _, transition := range next {
			moved = true
			if !skipped {
				o.holds[c.Process] = held.After(op, transition.Result)
			}
			if !o.walk(transition.State, phases) {
				return false
			}
		}
		threads[i], o.holds[c.Process] = calls, held
	}
	return moved || finished && o.walk(state, phases[1:])
}
