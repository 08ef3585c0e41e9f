package probe

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/spec"
)

// Marathons returns workloads in which a few processes go through a lock or a barrier together, often enough
// for a byte to overflow. Some tickets grow only while the lock is never free.
func (m *Maker) Marathons() []generators.Workload { return m.marathons(marathonRounds, 3) }

const marathonRounds = 300

func (m *Maker) marathons(rounds, most int) (list []generators.Workload) {
	for _, op := range m.Spec.Operations() {
		if !op.Waits || m.Calls < rounds || !op.Acquires && (!m.Spec.IsTask() || m.Spec.IsOneShot()) {
			continue
		}
		for n := 2; n <= min(most, m.Processes); n++ {
			var w generators.Workload
			callers := m.callers(op, m.few())
			for i, p := range callers {
				if i >= n && (!m.Spec.IsTask() || m.System == 0) {
					break
				}
				w.Processes = append(w.Processes, m.repeat(cycle{{p, op}}, 0, rounds))
			}
			list = m.finish(list, w)
		}
	}
	return list
}

// few returns a size of system in which every role is played.
func (m *Maker) few() int {
	n := 1
	for _, role := range m.Spec.Roles() {
		n += max(role.Count, 1)
	}
	if m.System > 0 {
		return m.System
	}
	return min(max(n, 3), m.Processes)
}

// A cycle is what is done over and over to wear an object out, or to fill it.
type cycle []turn

type turn struct {
	process int
	op      *spec.Operation
}

func (m *Maker) repeat(c cycle, from, to int) (calls []generators.Call) {
	for i := from; i < to; i++ {
		for _, t := range c {
			calls = append(calls, m.visit(t.process, t.op, i)...)
		}
	}
	return calls
}

// turns returns one for each operation that some process may begin with.
func (m *Maker) turns() (all []turn) {
	for _, op := range m.Spec.Operations() {
		if callers := m.callers(op, m.few()); len(callers) > 0 && !op.Releases {
			all = append(all, turn{callers[0], op})
		}
	}
	return all
}

// Sized returns workloads that bring the object to just short of a size, by filling it or by using it so many
// times, and then go on past that.
func (m *Maker) Sized(size int) (list []generators.Workload) {
	if m.Spec.IsTransactional() || size > m.Fill {
		return nil
	}
	if m.Spec.IsTask() {
		if size+2 <= marathonRounds {
			return nil
		}
		return m.marathons(size+2, 2)
	}
	turns := m.turns()
	isContainer := slices.ContainsFunc(turns, func(t turn) bool { return t.op.Fills })
	for _, t := range turns {
		switch {
		case t.op.Fills:
			list = append(list, m.filled(t, turns, size)...)
			for _, other := range turns {
				if other.op.Acquires && other == t {
					list = append(list, m.worn(cycle{t}, turns, size)...)
				} else if !other.op.Fills && !other.op.ReadOnly {
					list = append(list, m.worn(cycle{t, other}, turns, size)...)
					list = append(list, m.wornFull(t, other, size)...)
				}
			}
		case !isContainer && !t.op.ReadOnly:
			list = append(list, m.worn(cycle{t}, turns, size)...)
		}
	}
	return list
}

// filled goes past the size alone and in company, and then looks at every item.
func (m *Maker) filled(filler turn, turns []turn, size int) (list []generators.Workload) {
	adds := func(process, from, to int) (calls []generators.Call) {
		for i := from; i < to; i++ {
			calls = append(calls, call(process, filler.op, i))
		}
		return calls
	}
	const beyond = 2
	w := generators.Workload{Before: adds(filler.process, 0, size-1)}
	w.Processes = [][]generators.Call{adds(filler.process, size-1, size-1+min(m.Calls, 1+beyond))}
	for _, t := range turns {
		_, keyed := t.op.Key(t.op.Domain.Simplest())
		if t.op.HasResult() && !t.op.Fills && (keyed || !t.op.ReadOnly && !t.op.HasArg()) {
			w.After = m.repeat(cycle{t}, 0, size+beyond)
			list = m.finish(list, w)
		}
	}
	if len(list) == 0 {
		list = m.finish(list, w)
	}
	if others := m.callers(filler.op, m.few()); len(others) > 1 {
		w.Processes = [][]generators.Call{adds(others[0], size-1, size), adds(others[1], size, size+1)}
		list = m.finish(list, w)
	}
	return list
}

// wornFull keeps a container full while so many items go through it. An index that wraps to the wrong slot does
// no harm unless that slot is in use.
func (m *Maker) wornFull(filler, taker turn, size int) []generators.Workload {
	held := m.Capacity(size - 1)
	if held < 2 || filler.op.Acquires {
		return nil
	}
	w := generators.Workload{Before: m.repeat(cycle{filler}, 0, held)}
	w.Before = append(w.Before, m.repeat(cycle{taker, filler}, held, size+2*held)...)
	return m.finish(nil, w)
}

// worn has two processes meet just before the size is reached, and just after.
func (m *Maker) worn(c cycle, turns []turn, size int) (list []generators.Workload) {
	for _, short := range []int{2, 1} {
		w := generators.Workload{Before: m.repeat(c, 0, size-short)}
		visits := min(m.Calls, 3)
		w.Processes = [][]generators.Call{m.repeat(c[:1], size-short, size-short+visits)}
		for p := range m.few() {
			ops := m.openers(p)
			if p == c[0].process || len(ops) == 0 || len(w.Processes) > 1 {
				continue
			}
			var calls []generators.Call
			for i := range visits {
				calls = append(calls, m.visit(p, ops[m.Random.Intn(len(ops))], size-short+i)...)
			}
			w.Processes = append(w.Processes, calls)
		}
		for _, t := range turns {
			if t.op.HasResult() && !t.op.Fills && !t.op.Acquires && !t.op.Waits {
				w.After = append(w.After, m.repeat(cycle{t}, size-short, size-short+visits)...)
			}
		}
		list = m.finish(list, w)
	}
	return list
}
