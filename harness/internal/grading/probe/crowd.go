package probe

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/spec"
)

// Many is the number of processes that every answer meets, unless its problem allows fewer.
const Many = 5

// Crowds returns workloads in which most processes wait at one operation, and one or two keep calling another.
// A wake-up that goes to the wrong waiter needs that, and twice as many waiters as the object has room.
func (m *Maker) Crowds(count int) (list []generators.Workload) {
	const smallCapacity = 4
	waiting := slices.DeleteFunc(slices.Clone(m.Spec.Operations()), func(op *spec.Operation) bool { return !op.Waits || op.Releases })
	capacity := m.Capacity(smallCapacity)
	if len(waiting) > 0 && m.Spec.IsTask() && m.System == 0 { // all wait at a barrier
		for n := Many + 1; n <= min(m.Processes, 2*smallCapacity+1); n++ {
			list = append(list, m.Solo(n)...)
		}
		return list
	}
	most := min(m.Processes, max(Many, 2*capacity+1))
	if len(waiting) == 0 || m.Spec.IsTask() || most < 3 {
		return nil
	}
	for _, op := range waiting {
		if op.Shared { // all must be able to hold it at once
			var together generators.Workload
			for _, p := range m.callers(op, most) {
				together.Processes = append(together.Processes, []generators.Call{call(p, op, 0)})
			}
			list = m.finish(list, together)
		}
	}
	for i := range count {
		list = m.finish(list, m.crowd(waiting[i%len(waiting)], most-m.Random.Intn(2)*m.Random.Intn(most-2), capacity))
	}
	return list
}

func (m *Maker) crowd(common *spec.Operation, n, capacity int) generators.Workload {
	w := generators.Workload{N: n}
	outsiders := []int{m.Random.Intn(n), m.Random.Intn(3 * n)}
	for p := range n {
		ops := m.openers(p)
		if len(ops) == 0 {
			continue
		}
		op, visits := common, 1+m.Random.Intn(2)*m.Random.Intn(2)
		if slices.Contains(outsiders, p) || !slices.Contains(ops, common) {
			if len(ops) > 1 {
				ops = slices.DeleteFunc(ops, func(other *spec.Operation) bool { return other == common })
			}
			op, visits = ops[m.Random.Intn(len(ops))], 1+m.Random.Intn(n)
		}
		var calls []generators.Call
		for i := range min(visits, m.Calls) {
			calls = append(calls, m.visit(p, op, i)...)
		}
		// To keep what others may share shows whether all who could get in do.
		if (op.Shared || op.Fills) && len(calls) > min(visits, m.Calls) && m.Random.OneIn(2) {
			calls = calls[:len(calls)-1]
		}
		w.Processes = append(w.Processes, calls)
	}
	if callers := m.callers(common, n); common.Fills && !common.Acquires && len(callers) > 0 {
		for i := range min(capacity, m.Fill) {
			w.Before = append(w.Before, call(callers[0], common, i))
		}
	}
	return w
}
