package properties

import (
	"cmp"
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
}

func (s *step) optional() bool { return s.ret == history.Never }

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
		slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.call, b.call) })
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

// place is an independent part of the state: an object, or one key of it.
type place struct {
	object string
	key    history.Value
}

func oneObject(steps []step) bool {
	for i := range steps {
		if steps[i].op.Object != steps[0].op.Object {
			return false
		}
	}
	return true
}

// places numbers the places in the order of their first use, and returns that of each step. An
// object is split by key only if byKey is set and all its steps have one.
func places(steps []step, byKey bool) (of []int32, count int) {
	whole := map[string]bool{}
	keys := make([]history.Value, len(steps))
	for i := range steps {
		var keyed bool
		if keys[i], keyed = steps[i].def.Key(steps[i].op.Arg); !keyed || !byKey {
			whole[steps[i].op.Object] = true
		}
	}
	numbers := map[place]int32{}
	of = make([]int32, len(steps))
	for i := range steps {
		at := place{object: steps[i].op.Object}
		if !whole[at.object] {
			at.key = keys[i]
		}
		number, seen := numbers[at]
		if !seen {
			number = int32(len(numbers))
			numbers[at] = number
		}
		of[i] = number
	}
	return of, len(numbers)
}

// split returns the steps of each place.
func split(steps []step, byKey bool) [][]step {
	if len(steps) == 0 {
		return nil
	}
	if _, keyed := steps[0].def.Key(steps[0].op.Arg); (!keyed || !byKey) && oneObject(steps) {
		return [][]step{steps}
	}
	of, count := places(steps, byKey)
	sizes := make([]int, count)
	for _, number := range of {
		sizes[number]++
	}
	parts, room := make([][]step, count), make([]step, len(steps))
	for number, size := range sizes {
		parts[number], room = room[:0:size], room[size:]
	}
	for i, number := range of {
		parts[number] = append(parts[number], steps[i])
	}
	return parts
}
