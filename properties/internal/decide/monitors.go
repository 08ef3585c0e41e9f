package decide

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/conditions"
	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Monitor judges steps on one place without search, or leaves them undecided.
func (d *Decider) Monitor(steps []plan.Step) Outcome {
	if fault, exact := conditions.Decide(&d.Object, steps); fault != nil {
		d.Methods, d.Refuted = d.Methods|byMonitor, Refutation{Steps: steps, Blocked: history.Never, Fault: fault}
		return Violated
	} else if exact {
		d.Methods |= byMonitor
		return Holds
	}
	for i := range steps {
		// Monitors know two kinds of step: those that happened just so, and those that may have.
		if s := &steps[i]; s.Skippable || s.AnyResult && !s.Optional() || !plan.WellFormed(s) {
			return Undecided
		}
	}
	outcome := Undecided
	if c, ok := d.CellOf(steps); ok && (c.Origin == spec.Set || c.Origin == spec.Mutex) {
		outcome = d.monitorToggle(steps, c)
	} else if object, ok := d.ContainerOf(steps); ok {
		outcome = d.monitorValues(steps, object)
	}
	if outcome != Undecided {
		d.Methods |= byMonitor
	}
	return outcome
}

func (d *Decider) monitorToggle(steps []plan.Step, c semantics.Cell) Outcome {
	h := monitor.NewHistory(len(steps))
	var returns []int64
	for i := range steps {
		e := semantics.EffectOf(c.Origin, &steps[i])
		var kind monitor.Kind
		switch {
		case e.More || e.Sees && e.Seen.Kind() != history.KindBool:
			return Undecided
		case !e.Sees:
			continue
		case e.Sets && e.Left == semantics.Yes:
			kind = monitor.Add
		case e.Sets:
			kind = monitor.Remove
		case e.Seen == semantics.Yes:
			kind = monitor.Look
		default:
			kind = monitor.Empty
		}
		h.Append(kind, monitor.None, steps[i].Call, steps[i].Return)
		returns = append(returns, steps[i].Return)
	}
	if blocked := h.Toggle(c.Initial.Bool()); blocked != monitor.None {
		d.Refuted = Refutation{Steps: steps, Blocked: returns[blocked]}
		return Violated
	}
	return Holds
}

func (d *Decider) monitorValues(steps []plan.Step, object semantics.Container) Outcome {
	numbers := newNumbering(steps, object, d.Spec.Origin() == spec.PriorityQueue)
	h := monitor.NewHistory(len(object.Initial) + len(steps))
	for i, v := range object.Initial {
		h.Append(monitor.Add, numbers.of(v), math.MinInt64+int64(i), math.MinInt64+int64(i))
	}
	exact := !object.Bounded && !plan.HasParts(steps)
	const idle, pendingRemoval = -2, -3
	values := make([]int32, len(steps)) // or None for a step that found nothing
	for i := range steps {
		u, number := object.Use(&steps[i]), int32(monitor.None)
		if u.Kind != monitor.Add && steps[i].Optional() && !steps[i].AnyResult {
			return Undecided
		}
		exact = exact && !u.Lost
		if u.Idle {
			values[i] = idle
			continue
		}
		if u.HasValue {
			number = numbers.of(u.Value)
		}
		values[i] = number
		if !u.HasValue && u.Kind == monitor.Remove {
			values[i] = pendingRemoval
		}
		h.Append(u.Kind, number, steps[i].Call, steps[i].Return)
	}
	result := object.Judge(h)
	if result.Outcome != monitor.Violated {
		if exact && result.Outcome == monitor.Holds {
			return Holds
		}
		return Undecided
	}
	shown, alone := make([]bool, numbers.count), map[int32]bool{}
	for _, v := range object.Permanent() {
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
	d.Refuted = Refutation{ByValue: true, Blocked: history.Never}
	at := int32(len(object.Initial))
	for i, v := range values {
		if v >= 0 && shown[v] || v == pendingRemoval || v == monitor.None && alone[at] {
			d.Refuted.Steps = append(d.Refuted.Steps, steps[i])
		}
		if v != idle {
			at++
		}
	}
	return Violated
}

// refuteUnwritten looks for a step that returns a value which nothing supplied. No order can
// explain that, though a search of all orders of a long history would never end.
func (d *Decider) refuteUnwritten(steps []plan.Step, r plan.Rule) bool {
	for _, part := range plan.Split(steps, true) {
		supplied := map[history.Value]bool{}
		var of func(*plan.Step) semantics.Effect
		if c, ok := d.CellOf(part); ok {
			supplied[c.Initial], of = true, func(s *plan.Step) semantics.Effect { return semantics.EffectOf(c.Origin, s) }
		} else if object, ok := d.ContainerOf(part); ok {
			for _, v := range object.Initial {
				supplied[v] = true
			}
			of = func(s *plan.Step) semantics.Effect {
				u := object.Use(s)
				adds := u.Kind == monitor.Add
				return semantics.Effect{Seen: u.Value, Left: u.Value, Sees: u.HasValue && !adds, Sets: u.HasValue && adds}
			}
		}
		if of == nil || slices.ContainsFunc(part, func(s plan.Step) bool { e := of(&s); return e.More && e.Changes }) {
			continue
		}
		for i := range part {
			if e := of(&part[i]); e.Sets {
				supplied[e.Left] = true
			}
		}
		for i, s := range part {
			if e := of(&s); e.Sees && !supplied[e.Seen] && !s.AnyResult && !s.Skippable && !s.Optional() {
				d.Methods |= byReads
				d.Refuted = Refutation{Steps: part[i : i+1], Rule: r, Blocked: history.Never}
				return true
			}
		}
	}
	return false
}
