package wording

import (
	"fmt"
	"strings"

	"github.com/interleave/interleave/properties/internal/conditions"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
)

// byFault tells of a necessary condition that is broken.
func (t *explainer) byFault(f *conditions.Fault) string {
	value, culprit, where, supplied := clip(f.Value.String()), t.returned(), "", "added"
	switch t.Spec.Origin() {
	case spec.MultiRegister:
		where, supplied = " under key "+clip(f.Key.String()), "wrote"
		culprit = t.actor(t.Culprit) + " returned"
	case spec.Register, spec.CASRegister, spec.Map, spec.KV:
		supplied = "wrote"
	}
	switch f.Kind {
	case conditions.Stale:
		return fmt.Sprintf("%s, and so saw %s%s, but %s had finished before it began and nothing wrote %[2]s after that.",
			culprit, value, where, t.actor(f.Other))
	case conditions.Unwritten:
		if t.Spec.Origin() == spec.KV {
			return culprit + ", but the updates that began before it finished cannot make that text."
		}
		return fmt.Sprintf("%s, but nothing that began before it finished %s %s%s.", culprit, supplied, value, where)
	case conditions.Overdrawn:
		if f.Count == nil {
			return fmt.Sprintf("%s, but others had used up %s%s as often as anything %s it.", culprit, value, where, supplied)
		}
		return fmt.Sprintf("%s, but %s%s can have been there only %s, and others had used it up %s. They are counted, and not shown.",
			culprit, value, where, times(f.Count.Added), times(f.Count.Removed))
	case conditions.OutOfBounds:
		return culprit + ", but " + t.bounds(f) + ". Those operations are counted, and not shown."
	case conditions.OutOfTurn:
		return fmt.Sprintf("%s, but %s was ahead of it, and came out only later in the same drain.", culprit, value)
	case conditions.Missing:
		return fmt.Sprintf("%s, which lacks %s, but %s had finished before it began and nothing removed %[2]s.",
			culprit, value, t.withResult(f.Other))
	case conditions.Overtaken:
		return fmt.Sprintf("%s, which lacks %s, but %s had finished before %s began, and it has that one.",
			culprit, value, t.call(f.Context[0]), t.call(f.Other))
	case conditions.Forked:
		return fmt.Sprintf("%s and %s cannot both be right: what they read%s only grows, and neither leads to the other.",
			t.actor(f.Other), t.actor(t.Culprit), where)
	case conditions.Duplicated:
		return fmt.Sprintf("%s, which has %s twice%s.", culprit, value, where)
	case conditions.Torn:
		if f.Other.Index == t.Culprit.Index {
			return fmt.Sprintf("%s, but what it read%s does not end in just the appends that it had made itself.", culprit, where)
		}
		return fmt.Sprintf("%s, but what it read%s has the appends of %s in part, or out of their order.", culprit, where, t.actor(f.Other))
	default:
		return t.byDependencies(f.Cycle)
	}
}

// actor returns the step with its process. A transaction's result repeats its call, and stands for it.
func (t *explainer) actor(s *plan.Step) string {
	switch {
	case t.Spec.Origin() != spec.MultiRegister:
		return t.who(s) + "'s " + t.withResult(s)
	case s.AnyResult:
		return t.who(s) + "'s pending " + t.call(s)
	default:
		return t.who(s) + "'s " + clip(s.Def.FormatCall(s.Op.Result))
	}
}

func (t *explainer) bounds(f *conditions.Fault) string {
	c, quantity := f.Count, "the length"
	switch {
	case c.Lesser:
		quantity = "the number of items less than " + clip(f.Value.String())
	case t.Spec.Origin() == spec.Counter:
		quantity = "the counter"
	}
	if c.AtLeast {
		return fmt.Sprintf("%s was at least %d all the while: at its lowest, %d had been added and at most %d removed",
			quantity, c.Bound(), c.Added, c.Removed)
	}
	return fmt.Sprintf("%s was at most %d all the while: at its highest, at most %d had been added and at least %d removed",
		quantity, c.Bound(), c.Added, c.Removed)
}

func (t *explainer) byDependencies(cycle []conditions.Dependency) string {
	var clauses []string
	for _, d := range cycle {
		item := fmt.Sprintf("%s under key %s", clip(d.Value.String()), clip(d.Key.String()))
		why := "which began after it had finished"
		switch d.Kind {
		case conditions.WriteWrite:
			why = fmt.Sprintf("since %s read its %s with none of that one's appends before it", t.who(d.Witness), item)
		case conditions.WriteRead:
			why = "which read its " + item
		case conditions.ReadWrite:
			why = "since its read missed that one's " + item
		case conditions.RealTime:
		}
		clauses = append(clauses, fmt.Sprintf("%s must come before %s, %s", t.who(d.From)+"'s", t.who(d.To)+"'s", why))
	}
	return "No order of these transactions is legal: " + strings.Join(clauses, "; but ") + "."
}
