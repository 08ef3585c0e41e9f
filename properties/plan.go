package properties

import (
	"cmp"
	"math"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// step is an operation of a history, with the freedom that a property leaves it. It must follow all
// steps whose ret is less than its call. If ret is Never it may be left out.
type step struct {
	op        *history.Op
	def       *spec.Operation
	call, ret int64
	index     int32 // in the history
	anyResult bool
	skippable bool // it may have no effect, though it returned
	anchor    bool // all that came before it has been left out
}

func (s *step) optional() bool { return s.ret == history.Never }

// rule is which steps must keep their order.
type rule uint8

const (
	realTime rule = iota
	// bothOrders is for a history in which a process calls at the very time that its last operation
	// returned. The two keep their order, though equal times overlap between processes.
	bothOrders
	programOrder
)

func (r rule) precedes(a, b *step) bool {
	if r != programOrder && a.ret < b.call {
		return true
	}
	return r != realTime && a.op.Process == b.op.Process && a.ret <= b.call && a.index < b.index
}

func (j *Judge) ruleFor(steps []step, p Property) rule {
	switch {
	case p == Sequential:
		return programOrder
	case p != Quiescent && p != Points && j.touching(steps):
		return bothOrders
	default:
		return realTime
	}
}

// touching reports whether some process calls at the very time that its last operation returned.
func (j *Judge) touching(steps []step) bool {
	const mostProcesses = 1 << 26
	for i := range steps {
		p := steps[i].op.Process
		if p < 0 || p > mostProcesses {
			refuse("there is no process %d: number them from 0", p)
		}
		if p >= len(j.latest) {
			j.latest = append(j.latest, make([]int32, p+1-len(j.latest))...)
		}
		// An entry left by another history fails these tests, unless it happens to be right.
		if last := int(j.latest[p]); last < i && steps[last].op.Process == p && steps[last].ret == steps[i].call {
			return true
		}
		if !steps[i].optional() {
			j.latest[p] = int32(i)
		}
	}
	return false
}

// tighten returns the steps with new times, at which real time alone implies bothOrders. Times
// cannot say exactly that, so some steps of different processes that touched now follow each other.
func tighten(steps []step) []step {
	type event struct {
		time  int64
		phase int
		place *int64
	}
	const lastPhase = math.MaxInt
	steps = slices.Clone(steps)
	events := make([]event, 0, 2*len(steps))
	returns := map[int]int{} // where in events each process last returned
	for i := range steps {
		s := &steps[i]
		call := event{time: s.call, place: &s.call}
		if last, ok := returns[s.op.Process]; ok && events[last].time == s.call {
			if events[last].phase = 1; events[last-1].time == s.call {
				events[last].phase += events[last-1].phase
			}
			call.phase = events[last].phase + 1
		}
		if events = append(events, call); !s.optional() {
			returns[s.op.Process] = len(events)
			events = append(events, event{s.ret, lastPhase, &s.ret})
		}
	}
	slices.SortStableFunc(events, func(a, b event) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.phase, b.phase))
	})
	for time, e := range events {
		*e.place = int64(time)
	}
	sortByCall(steps)
	return steps
}

func sortByCall(steps []step) {
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.call, b.call) })
}

// keep returns a copy of the steps that pass the test.
func keep(steps []step, test func(*step) bool) (kept []step) {
	for i := range steps {
		if test(&steps[i]) {
			kept = append(kept, steps[i])
		}
	}
	return kept
}

// plan returns the history's steps in the order of their calls. They last until the next plan.
func (j *Judge) plan(h *history.History, p Property) []step {
	steps := slices.Grow(j.steps[:0], len(h.Ops))[:len(h.Ops)]
	j.steps = steps
	sorted := true
	for i := range h.Ops {
		op := &h.Ops[i]
		s := &steps[i]
		*s = step{op: op, def: j.definition(op), call: op.Call, ret: op.Return, index: int32(i), anyResult: op.Pending()}
		if op.Return < op.Call {
			refuse("%s returns at time %d, before its call at %d", j.spec.Format(op), op.Return, op.Call)
		}
		if p == Points && op.Point != 0 {
			s.call, s.ret = op.Point, op.Point
		}
		sorted = sorted && (i == 0 || steps[i-1].call <= s.call)
	}
	if !sorted {
		sortByCall(steps)
	}
	if p == Quiescent {
		widen(steps)
	}
	return steps
}

func (j *Judge) definition(op *history.Op) *spec.Operation {
	def := j.spec.Operation(op.Name)
	if def == nil {
		refuse("spec %s has no operation %q", j.spec.Name(), op.Name)
	}
	return def
}

// widen stretches each step over its whole busy period, which makes quiescent consistency a case of
// linearizability. A pending operation keeps the object busy for ever.
func widen(steps []step) {
	for len(steps) > 0 {
		n, end := 0, steps[0].ret
		for ; n < len(steps) && steps[n].call <= end; n++ {
			end = max(end, steps[n].ret)
		}
		for i := range steps[:n] {
			steps[i].call = steps[0].call
			if !steps[i].optional() {
				steps[i].ret = min(end, history.Never-1)
			}
		}
		steps = steps[n:]
	}
}
