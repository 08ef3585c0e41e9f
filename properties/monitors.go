package properties

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// use is what a step does with a value, in a monitor's terms.
type use struct {
	kind  monitor.Kind
	value history.Value
	// hasValue is unset for a step that found nothing, and for a removal that may have any result.
	hasValue bool
	// idle marks a step that tells a monitor nothing; lost, one whose meaning it would miss.
	idle, lost bool
}

// valued is an object whose history can be judged by the fates of its values.
type valued struct {
	use     func(*step) use
	judge   func(*monitor.History) monitor.Result
	initial []history.Value
	// bounded is set if the object has a rule that the monitor does not know.
	bounded bool
	// overwrites is set for a register, which needs no removal to be rid of a value.
	overwrites bool
}

// permanent returns the values whose steps cannot be left out, since the object would keep them.
func (o *valued) permanent() []history.Value {
	if o.overwrites {
		return nil
	}
	return o.initial
}

// monitor judges steps on one place without search, or leaves them undecided.
func (j *Judge) monitor(steps []step) Outcome {
	for i := range steps {
		// Monitors know two kinds of step: those that happened just so, and those that may have.
		if s := &steps[i]; s.skippable || s.anyResult && !s.optional() || !plain(s) {
			return Undecided
		}
	}
	outcome := Undecided
	if c, ok := j.cellOf(steps); ok && (c.origin == spec.Set || c.origin == spec.Mutex) {
		outcome = j.monitorToggle(steps, c)
	} else if object, ok := j.valuedOf(steps); ok {
		outcome = j.monitorValues(steps, object)
	}
	if outcome != Undecided {
		j.methods |= byMonitor
	}
	return outcome
}

func (j *Judge) monitorToggle(steps []step, c cell) Outcome {
	h := monitor.NewHistory(len(steps))
	var returns []int64
	for i := range steps {
		e := effectOf(c.origin, &steps[i])
		var kind monitor.Kind
		switch {
		case e.more || e.sees && e.seen.Kind() != history.KindBool:
			return Undecided
		case !e.sees:
			continue
		case e.sets && e.left == yes:
			kind = monitor.Add
		case e.sets:
			kind = monitor.Remove
		case e.seen == yes:
			kind = monitor.Look
		default:
			kind = monitor.Empty
		}
		h.Append(kind, monitor.None, steps[i].call, steps[i].ret)
		returns = append(returns, steps[i].ret)
	}
	if blocked := h.Toggle(c.initial.Bool()); blocked != monitor.None {
		j.refuted = refutation{steps: steps, blocked: returns[blocked]}
		return Violated
	}
	return Holds
}

func (j *Judge) valuedOf(steps []step) (object valued, ok bool) {
	object.use = useOfCollection
	switch origin := j.spec.Origin(); origin {
	case spec.Queue, spec.BoundedQueue:
		object.judge, object.bounded = (*monitor.History).Queue, origin == spec.BoundedQueue
		object.initial = j.drain("Dequeue")
	case spec.Stack:
		object.judge, object.initial = (*monitor.History).Stack, j.drain("Pop")
		slices.Reverse(object.initial)
	case spec.PriorityQueue:
		object.judge, object.initial = (*monitor.History).PriorityQueue, j.drain("RemoveMin")
		if !slices.IsSortedFunc(object.initial, history.Value.Compare) {
			return object, false
		}
	default:
		return j.valuedCell(steps)
	}
	// A null item looks like none, so what removing it does is beyond a monitor.
	return object, !slices.Contains(object.initial, history.Null()) && !slices.ContainsFunc(steps, func(s step) bool {
		return s.def.Fills && s.op.Arg.IsNull()
	})
}

// drain returns the items that the object starts with, in the order in which they would leave.
func (j *Judge) drain(removal string) (items []history.Value) {
	origin, state := j.spec.Origin(), j.spec.Initial()
	for range origin.Operation("Len").Step(nil, state, 0, history.Null())[0].Result.Int() {
		move := origin.Operation(removal).Step(nil, state, 0, history.Null())[0]
		items, state = append(items, move.Result), move.State
	}
	return items
}

func useOfCollection(s *step) use {
	switch result := s.op.Result; {
	case s.def.Fills:
		failed := !s.anyResult && !result.IsNull() && result != yes
		return use{kind: monitor.Add, value: s.op.Arg, hasValue: true, idle: failed, lost: failed}
	case s.anyResult:
		return use{kind: monitor.Remove, idle: s.def.ReadOnly}
	case s.def.Name == "Len":
		return use{idle: true, lost: true}
	case result.IsNull() && s.def.Optional:
		return use{kind: monitor.Empty}
	case s.def.ReadOnly:
		return use{kind: monitor.Look, value: result, hasValue: true}
	default:
		return use{kind: monitor.Remove, value: result, hasValue: true}
	}
}

// valuedCell sees a cell as a register, if each step only reads it or only writes it.
func (j *Judge) valuedCell(steps []step) (valued, bool) {
	c, ok := j.cellOf(steps)
	for i := 0; ok && i < len(steps); i++ {
		e := effectOf(c.origin, &steps[i])
		ok = !e.more && (!e.sees || !e.sets)
	}
	return valued{
		judge: (*monitor.History).Register, initial: []history.Value{c.initial}, overwrites: true,
		use: func(s *step) use {
			e := effectOf(c.origin, s)
			if e.sets {
				return use{kind: monitor.Add, value: e.left, hasValue: true}
			}
			return use{kind: monitor.Look, value: e.seen, hasValue: e.sees, idle: !e.sees}
		},
	}, ok
}

func (j *Judge) monitorValues(steps []step, object valued) Outcome {
	numbers := newNumbering(steps, object, j.spec.Origin() == spec.PriorityQueue)
	h := monitor.NewHistory(len(object.initial) + len(steps))
	for i, v := range object.initial {
		h.Append(monitor.Add, numbers.of(v), math.MinInt64+int64(i), math.MinInt64+int64(i))
	}
	exact := !object.bounded
	const idle, taker = -2, -3
	values := make([]int32, len(steps)) // or None for a step that found nothing
	for i := range steps {
		u, number := object.use(&steps[i]), int32(monitor.None)
		if u.kind != monitor.Add && steps[i].optional() && !steps[i].anyResult {
			return Undecided
		}
		if exact = exact && !u.lost; u.idle {
			values[i] = idle
			continue
		}
		if u.hasValue {
			number = numbers.of(u.value)
		}
		if values[i] = number; !u.hasValue && u.kind == monitor.Remove {
			values[i] = taker
		}
		h.Append(u.kind, number, steps[i].call, steps[i].ret)
	}
	result := object.judge(h)
	if result.Outcome != monitor.Violated {
		if exact && result.Outcome == monitor.Holds {
			return Holds
		}
		return Undecided
	}
	shown, alone := make([]bool, numbers.count), map[int32]bool{}
	for _, v := range object.permanent() {
		shown[numbers.of(v)] = true
	}
	for _, v := range result.Values {
		if v != monitor.None {
			shown[v] = true
		}
	}
	for _, i := range result.Ops {
		alone[i] = true
	}
	j.refuted = refutation{byValue: true, blocked: history.Never}
	at := int32(len(object.initial))
	for i, v := range values {
		if v >= 0 && shown[v] || v == taker || v == monitor.None && alone[at] {
			j.refuted.steps = append(j.refuted.steps, steps[i])
		}
		if v != idle {
			at++
		}
	}
	return Violated
}

// refuteFromNowhere looks for a step that returns a value which nothing supplied. No order can
// explain that, though a search of all orders of a long history would never end.
func (j *Judge) refuteFromNowhere(steps []step, r rule) bool {
	for _, part := range split(steps, true) {
		supplied := map[history.Value]bool{}
		var of func(*step) effect
		if c, ok := j.cellOf(part); ok {
			supplied[c.initial], of = true, func(s *step) effect { return effectOf(c.origin, s) }
		} else if object, ok := j.valuedOf(part); ok {
			for _, v := range object.initial {
				supplied[v] = true
			}
			of = func(s *step) effect {
				u := object.use(s)
				adds := u.kind == monitor.Add
				return effect{seen: u.value, left: u.value, sees: u.hasValue && !adds, sets: u.hasValue && adds}
			}
		}
		if of == nil || slices.ContainsFunc(part, func(s step) bool { e := of(&s); return e.more && e.changes }) {
			continue
		}
		for i := range part {
			if e := of(&part[i]); e.sets {
				supplied[e.left] = true
			}
		}
		for i, s := range part {
			if e := of(&s); e.sees && !supplied[e.seen] && !s.anyResult && !s.skippable && !s.optional() {
				j.methods |= byReads
				j.refuted = refutation{steps: part[i : i+1], rule: r, blocked: history.Never}
				return true
			}
		}
	}
	return false
}
