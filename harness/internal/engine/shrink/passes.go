package shrink

import (
	"iter"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Test tries a candidate. If it shows the violation, Test returns it or something simpler still.
// Once goOn is false, shrinking ends.
type Test func(candidate *generators.Workload) (better *generators.Workload, goOn bool)

// A pass yields workloads that are simpler than w in one respect, and no worse in those before it.
type pass func(s *spec.Spec, shape generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload]

// Descend moves from w to ever simpler workloads, until test takes none.
func Descend(s *spec.Spec, shape generators.Shape, w *generators.Workload, test Test) {
	passes := []pass{dropProcesses, dropCalls, dropFromBodies, mergeProcesses, moveOut, closeGaps, lowerValues}
	for improved := true; improved; {
		improved = false
		for _, candidates := range passes {
			// After a success the pass goes on from where it was, since what failed is likely to fail again.
			for skip, more := 0, true; more; {
				more = false
				for i, candidate := range numbered(candidates(s, shape, w)) {
					if i < skip || candidate.Operations() == 0 || candidate.Validate(s) != nil {
						continue
					}
					better, goOn := test(candidate)
					if !goOn {
						return
					}
					if better != nil {
						w, skip, more, improved = better, i, true, true
						break
					}
				}
			}
		}
	}
}

func numbered[T any](items iter.Seq[T]) iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		i := 0
		for item := range items {
			if !yield(i, item) {
				return
			}
			i++
		}
	}
}

// filter returns the workload with only the calls that keep takes. It numbers them as Workload.Calls does.
func filter(w *generators.Workload, keep func(int, *generators.Call) bool) *generators.Workload {
	w, index := w.Clone(), -1
	sift := func(calls []generators.Call) []generators.Call {
		kept := calls[:0]
		for i := range calls {
			index++
			if keep(index, &calls[i]) {
				kept = append(kept, calls[i])
			}
		}
		return kept
	}
	w.Before = sift(w.Before)
	for i := range w.Processes {
		w.Processes[i] = sift(w.Processes[i])
	}
	w.After = sift(w.After)
	return tidy(w)
}

func tidy(w *generators.Workload) *generators.Workload {
	w.Processes = slices.DeleteFunc(w.Processes, func(calls []generators.Call) bool { return len(calls) == 0 })
	return w
}

// edited returns a copy of w in which change has seen each call.
func edited(w *generators.Workload, change func(int, *generators.Call)) *generators.Workload {
	w = w.Clone()
	for i, c := range numbered(w.Calls()) {
		change(i, c)
	}
	return w
}

func dropProcesses(_ *spec.Spec, _ generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload] {
	return func(yield func(*generators.Workload) bool) {
		for _, process := range w.Participants() {
			if !yield(filter(w, func(_ int, c *generators.Call) bool { return c.Process != process })) {
				return
			}
		}
	}
}

// dropCalls drops runs of calls, the longest first, and from small workloads any two calls as well:
// often a call can go only with the one that undoes it.
func dropCalls(_ *spec.Spec, _ generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload] {
	const mostForPairs, mostForSequentialPairs = 12, 80
	return func(yield func(*generators.Workload) bool) {
		n := w.Operations()
		for length := n / 2; length > 0; length /= 2 {
			for from := 0; from < n; from += length {
				if !yield(filter(w, func(i int, _ *generators.Call) bool { return i < from || i >= from+length })) {
					return
				}
			}
		}
		for a := 0; a < n && (n <= mostForPairs || n <= mostForSequentialPairs && len(w.Processes) <= 1); a++ {
			for b := a + 1; b < n; b++ {
				if !yield(filter(w, func(i int, _ *generators.Call) bool { return i != a && i != b })) {
					return
				}
			}
		}
	}
}

func dropFromBodies(_ *spec.Spec, _ generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload] {
	return func(yield func(*generators.Workload) bool) {
		for target, transaction := range numbered(w.Calls()) {
			for j := range transaction.Body {
				if !yield(edited(w, func(i int, c *generators.Call) {
					if i == target {
						c.Body = slices.Delete(c.Body, j, j+1)
					}
				})) {
					return
				}
			}
		}
	}
}

// mergeProcesses gives all calls of one process to another, before or after its own.
func mergeProcesses(_ *spec.Spec, _ generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload] {
	return func(yield func(*generators.Workload) bool) {
		for _, from := range w.Participants() {
			for _, to := range w.Participants() {
				if from != to && !yield(merged(w, from, to)) {
					return
				}
			}
		}
	}
}

func merged(w *generators.Workload, from, to int) *generators.Workload {
	listOf := func(process int) int {
		return slices.IndexFunc(w.Processes, func(calls []generators.Call) bool { return calls[0].Process == process })
	}
	source, target := listOf(from), listOf(to)
	w = edited(w, func(_ int, c *generators.Call) {
		if c.Process == from {
			c.Process = to
		}
	})
	if source >= 0 && target >= 0 {
		w.Processes[target], w.Processes[source] = append(w.Processes[target], w.Processes[source]...), nil
	}
	return tidy(w)
}

// moveOut moves the first calls of a process before the concurrent part, or its last call after it.
// Small workloads gain nothing by that, since all their schedules get searched.
func moveOut(_ *spec.Spec, _ generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload] {
	const fewestWorthIt = 6
	return func(yield func(*generators.Workload) bool) {
		for i := 0; i < len(w.Processes) && w.Operations() >= fewestWorthIt; i++ {
			calls := w.Processes[i]
			for n := len(calls); n > 0; n /= 2 {
				early := w.Clone()
				early.Before, early.Processes[i] = append(early.Before, calls[:n]...), early.Processes[i][n:]
				if !yield(tidy(early)) {
					return
				}
			}
			late, last := w.Clone(), len(calls)-1
			late.After, late.Processes[i] = slices.Insert(late.After, 0, calls[last]), late.Processes[i][:last]
			if !yield(tidy(late)) {
				return
			}
		}
	}
}

// closeGaps takes idle processes out of the system: all at once, or one, or only renumbers.
func closeGaps(_ *spec.Spec, shape generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload] {
	return func(yield func(*generators.Workload) bool) {
		active := w.Participants()
		packed := edited(w, func(_ int, c *generators.Call) { c.Process = slices.Index(active, c.Process) })
		if shape.System == 0 {
			for n := len(active); n < w.N; n = max(n+1, min(2*n, (n+w.N)/2)) {
				smaller := packed.Clone()
				smaller.N = n
				if !yield(smaller) {
					return
				}
				smaller = w.Clone()
				if active[len(active)-1] < n {
					smaller.N = n
					if !yield(smaller) {
						return
					}
				}
			}
		}
		if active[len(active)-1] >= len(active) {
			yield(packed)
		}
	}
}

// lowerValues renumbers the fresh arguments, and puts earlier choices in place of the others.
func lowerValues(s *spec.Spec, _ generators.Shape, w *generators.Workload) iter.Seq[*generators.Workload] {
	const mostOperations, mostChoices = 24, 4
	return func(yield func(*generators.Workload) bool) {
		renumbered := w.Clone()
		renumbered.Renumber(s)
		if !slices.Equal(leaves(s, renumbered), leaves(s, w)) && !yield(renumbered) {
			return
		}
		if packed := packKeys(s, w); !slices.Equal(leaves(s, packed), leaves(s, w)) && !yield(packed) {
			return
		}
		if w.Operations() > mostOperations {
			return
		}
		var domains []spec.Domain
		var values []history.Value
		mapLeaves(s, w, func(d spec.Domain, v history.Value) history.Value {
			domains, values = append(domains, d), append(values, v)
			return v
		})
		for target, old := range values {
			for _, lower := range domains[target].Choices[:min(mostChoices, len(domains[target].Choices))] {
				if lower == old {
					break
				}
				// A key matters only in being equal to others, so first try changing it everywhere.
				for _, everywhere := range []bool{true, false} {
					i := -1
					if !yield(mapLeaves(s, w, func(d spec.Domain, v history.Value) history.Value {
						i++
						if i == target || everywhere && v == old && slices.Equal(d.Choices, domains[target].Choices) {
							return lower
						}
						return v
					})) {
						return
					}
				}
			}
		}
	}
}

// packKeys returns the workload with the keys 0, 1, 2 and so on, in the order of those that it had.
func packKeys(s *spec.Spec, w *generators.Workload) *generators.Workload {
	var keys []int
	mapLeaves(s, w, func(d spec.Domain, v history.Value) history.Value {
		if d.Open {
			keys = append(keys, v.Int())
		}
		return v
	})
	slices.Sort(keys)
	keys = slices.Compact(keys)
	return mapLeaves(s, w, func(d spec.Domain, v history.Value) history.Value {
		if rank, _ := slices.BinarySearch(keys, v.Int()); d.Open {
			return history.Int(rank)
		}
		return v
	})
}

func leaves(s *spec.Spec, w *generators.Workload) (values []history.Value) {
	mapLeaves(s, w, func(_ spec.Domain, v history.Value) history.Value {
		values = append(values, v)
		return v
	})
	return values
}

// mapLeaves returns a copy of w with each part of each argument replaced.
func mapLeaves(s *spec.Spec, w *generators.Workload, replace func(spec.Domain, history.Value) history.Value) *generators.Workload {
	w = w.Clone()
	w.MapArguments(s, replace)
	return w
}
