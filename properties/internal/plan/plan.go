package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Planner lays histories out as steps, and uses its memory again for each.
type Planner struct {
	definitions *spec.Spec
	// Steps is the last plan.
	Steps  []Step
	latest []int32
}

// NewPlanner returns a planner for histories of the specification.
func NewPlanner(s *spec.Spec) Planner { return Planner{definitions: s} }

// Rule is which steps must keep their order.
type Rule uint8

// The rules.
const (
	RealTime Rule = iota
	// BothOrders is for a history in which a process calls at the very time that its last operation
	// returned. The two keep their order, though equal times overlap between processes.
	BothOrders
	ProgramOrder
)

// Precedes reports whether a must come before b.
func (r Rule) Precedes(a, b *Step) bool {
	if r != ProgramOrder && a.Return < b.Call || b.Continues(a) && !a.Optional() {
		return true
	}
	return r != RealTime && a.Op.Process == b.Op.Process && a.Return <= b.Call && a.Index < b.Index
}

// RuleFor returns the rule that the property lays on the steps.
func (pl *Planner) RuleFor(steps []Step, p Property) Rule {
	switch {
	case p == Sequential:
		return ProgramOrder
	case p != Quiescent && p != Points && pl.hasTies(steps):
		return BothOrders
	default:
		return RealTime
	}
}

// hasTies reports whether some process calls at the very time that its last operation returned.
func (pl *Planner) hasTies(steps []Step) bool {
	const mostProcesses = 1 << 26
	for i := range steps {
		p := steps[i].Op.Process
		if p < 0 || p > mostProcesses {
			Refuse("there is no process %d: number them from 0", p)
		}
		if p >= len(pl.latest) {
			pl.latest = append(pl.latest, make([]int32, p+1-len(pl.latest))...)
		}
		// An entry left by another history fails these tests, unless it happens to be right.
		if last := int(pl.latest[p]); last < i && steps[last].Op.Process == p && steps[last].Return == steps[i].Call {
			return true
		}
		if !steps[i].Optional() {
			pl.latest[p] = int32(i)
		}
	}
	return false
}

// BreakTies returns the steps with new times, at which real time alone implies bothOrders. Times
// cannot say exactly that, so some steps of different processes that touched now follow each other.
func BreakTies(steps []Step) []Step {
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
		call := event{time: s.Call, place: &s.Call}
		if last, ok := returns[s.Op.Process]; ok && events[last].time == s.Call {
			events[last].phase = 1
			if events[last-1].time == s.Call {
				events[last].phase += events[last-1].phase
			}
			call.phase = events[last].phase + 1
		}
		events = append(events, call)
		if !s.Optional() {
			returns[s.Op.Process] = len(events)
			events = append(events, event{s.Return, lastPhase, &s.Return})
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

// Plan returns the history's steps in the order of their calls. They last until the next plan.
func (pl *Planner) Plan(h *history.History, p Property) []Step {
	steps := slices.Grow(pl.Steps[:0], len(h.Ops))[:len(h.Ops)]
	pl.Steps = steps
	sorted := true
	for i := range h.Ops {
		op := &h.Ops[i]
		s := &steps[i]
		*s = Step{Op: op, Def: pl.Definition(op), Call: op.Call, Return: op.Return, Index: int32(i), AnyResult: op.Pending() || op.Unchecked}
		if op.Return < op.Call {
			Refuse("%s returns at time %d, before its call at %d", pl.definitions.Format(op), op.Return, op.Call)
		}
		if p == Points && op.Point != 0 {
			s.Call, s.Return = op.Point, op.Point
		}
		sorted = sorted && (i == 0 || steps[i-1].Call <= s.Call)
	}
	if !sorted {
		sortByCall(steps)
	}
	if p == Quiescent {
		widen(steps)
	}
	return steps
}

// Definition returns the specification's operation, and refuses one that it lacks.
func (pl *Planner) Definition(op *history.Op) *spec.Operation {
	def := pl.definitions.Operation(op.Name)
	if def == nil {
		Refuse("spec %s has no operation %q", pl.definitions.Name(), op.Name)
	}
	return def
}

// widen stretches each step over its whole busy period, which makes quiescent consistency a case of
// linearizability. A pending operation keeps the object busy for ever.
func widen(steps []Step) {
	for len(steps) > 0 {
		n, end := 0, steps[0].Return
		for ; n < len(steps) && steps[n].Call <= end; n++ {
			end = max(end, steps[n].Return)
		}
		for i := range steps[:n] {
			steps[i].Call = steps[0].Call
			if !steps[i].Optional() {
				steps[i].Return = min(end, history.Never-1)
			}
		}
		steps = steps[n:]
	}
}

// StrayPoint returns the index of an operation that claims a point outside itself, or -1.
func StrayPoint(h *history.History) int {
	for i := range h.Ops {
		if op := &h.Ops[i]; op.Point != 0 && (op.Point < op.Call || op.Point > op.Return) {
			return i
		}
	}
	return -1
}
