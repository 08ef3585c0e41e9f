package wording

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// lifetime is the steps that add and remove one value.
type lifetime struct {
	value         history.Value
	adds, removes []*plan.Step
	initial       bool
}

// collectionExplainer tells why a queue, a stack or a priority queue cannot have given its answer.
type collectionExplainer struct {
	*explainer
	// lifetimes has the values of the shown steps.
	lifetimes []*lifetime
	// pendingRemovals are the pending removals that began in time to help the culprit.
	pendingRemovals []*plan.Step
}

func (t *explainer) ofCollection(steps []plan.Step) string {
	object, ok := t.ContainerOf(steps)
	own := semantics.UseOfCollection(t.Culprit)
	if ok && t.Culprit.Def.Name == "Len" {
		return t.ofLength(steps, len(object.Initial))
	}
	if !ok || own.Idle || own.Kind == monitor.Add {
		return ""
	}
	c := collectionExplainer{explainer: t}
	byValue := map[history.Value]*lifetime{}
	for i := range t.Shown {
		if u := semantics.UseOfCollection(&t.Shown[i]); u.HasValue && byValue[u.Value] == nil {
			byValue[u.Value] = &lifetime{value: u.Value, initial: slices.Contains(object.Initial, u.Value)}
			c.lifetimes = append(c.lifetimes, byValue[u.Value])
		}
	}
	for i := range steps {
		s := &steps[i]
		switch u := semantics.UseOfCollection(s); {
		case u.Idle:
		case !u.HasValue:
			if u.Kind == monitor.Remove && !t.Rule.Precedes(t.Culprit, s) {
				c.pendingRemovals = append(c.pendingRemovals, s)
			}
		case byValue[u.Value] == nil:
		case u.Kind == monitor.Add:
			byValue[u.Value].adds = append(byValue[u.Value].adds, s)
		case u.Kind == monitor.Remove:
			byValue[u.Value].removes = append(byValue[u.Value].removes, s)
		}
	}
	if own.Kind == monitor.Empty {
		return c.notEmpty()
	}
	if reason := c.notThere(byValue[own.Value]); reason != "" {
		return reason
	}
	return c.notNext(byValue[own.Value])
}

// ofLength tells of a length outside the range that the additions and removals around it can explain.
func (t *explainer) ofLength(steps []plan.Step, initial int) string {
	var finished, begun [2]int // additions and removals
	for i := range steps {
		s := &steps[i]
		if u := semantics.UseOfCollection(s); !u.Idle && u.Kind <= monitor.Remove && !t.Rule.Precedes(t.Culprit, s) {
			begun[u.Kind]++
			if t.Rule.Precedes(s, t.Culprit) {
				finished[u.Kind]++
			}
		}
	}
	least, most := initial+finished[monitor.Add]-begun[monitor.Remove], initial+begun[monitor.Add]-finished[monitor.Remove]
	switch got := t.Culprit.Op.Result.Int(); {
	case t.Rule == plan.ProgramOrder || t.Property == plan.Quiescent || got >= least && got <= most:
		return ""
	case got < least:
		t.showMore()
		return fmt.Sprintf("%s, but the length was at least %d all the while: %d had been added before it began, and "+
			"at most %d removed before it finished.", t.returned(), least, initial+finished[monitor.Add], begun[monitor.Remove])
	default:
		t.showMore()
		return fmt.Sprintf("%s, but the length was at most %d all the while: at most %d had been added before it "+
			"finished, and %d removed before it began.", t.returned(), most, initial+begun[monitor.Add], finished[monitor.Remove])
	}
}

func (c *collectionExplainer) added() string {
	switch c.Spec.Origin() {
	case spec.Stack:
		return "pushed"
	case spec.PriorityQueue:
		return "inserted"
	default:
		return "enqueued"
	}
}

func (f *lifetime) String() string { return clip(f.value.String()) }

// citeAll shows how the values came and went, unless that takes many steps.
func (c *collectionExplainer) citeAll(fates ...*lifetime) {
	const few = 6
	for _, f := range fates {
		if steps := slices.Concat(f.adds, f.removes); len(steps) <= few {
			for _, s := range steps {
				c.cite(s)
			}
		}
	}
}

// notThere tells of a value that the object cannot have held.
func (c *collectionExplainer) notThere(f *lifetime) string {
	removal := !c.Culprit.Def.ReadOnly
	switch {
	case f.initial:
	case len(f.adds) == 0:
		return fmt.Sprintf("%s, but nothing ever %s %s.", c.returned(), c.added(), f)
	case !slices.ContainsFunc(f.adds, func(add *plan.Step) bool { return !c.Rule.Precedes(c.Culprit, add) }):
		c.ordered = true
		c.cite(f.adds[0])
		return fmt.Sprintf("%s, but %s began only after it had finished.", c.returned(), c.call(f.adds[0]))
	case removal && len(f.removes) > len(f.adds):
		c.citeAll(f)
		return fmt.Sprintf("%s, but %s was %s only %s and came out %s.",
			c.returned(), f, c.added(), times(len(f.adds)), times(len(f.removes)))
	case len(f.adds) == 1 && len(f.removes) == 1 && c.Rule.Precedes(f.removes[0], c.Culprit):
		c.ordered = true
		return fmt.Sprintf("%s, but %s had removed %s before it began.", c.returned(), c.call(f.removes[0]), f)
	}
	return ""
}

// stays says, if it is so, that the value was added just once and was not removed in time to help
// the culprit.
func (c *collectionExplainer) stays(f *lifetime) (string, bool) {
	switch {
	case f.initial || len(f.adds) != 1:
		return "", false
	case len(f.removes) == 0:
		return "nothing removed " + f.String(), len(c.pendingRemovals) == 0
	default:
		late := !slices.ContainsFunc(f.removes, func(s *plan.Step) bool { return !c.Rule.Precedes(c.Culprit, s) })
		return f.String() + " was removed only later", late
	}
}

func (c *collectionExplainer) notEmpty() string {
	var values []string
	for _, f := range c.lifetimes {
		if stays, ok := c.stays(f); ok && c.Rule.Precedes(f.adds[0], c.Culprit) {
			c.ordered = true
			c.citeAll(f)
			return fmt.Sprintf("%s, but %s had finished before it began and %s.", c.returned(), c.call(f.adds[0]), stays)
		}
		values = append(values, f.String())
	}
	if reason := c.tooMany(func(f *lifetime) bool { return c.Rule.Precedes(f.adds[0], c.Culprit) }, "still there"); reason != "" {
		return reason
	}
	if c.Rule == plan.ProgramOrder || len(c.pendingRemovals) > 0 || !c.covered() {
		return ""
	}
	return fmt.Sprintf("%s, but there was no such moment while it ran: at least one of %s was there throughout, "+
		"each %s before the last could be removed.", c.returned(), inWords(values, "and"), c.added())
}

// covered reports whether the shown values, one after the other, are there for all the culprit's time.
func (c *collectionExplainer) covered() bool {
	for now, moved := c.Culprit.Call, true; moved; {
		moved = false
		for _, f := range c.lifetimes {
			switch {
			case f.initial || len(f.adds) != 1 || f.adds[0].Return >= now:
			case len(f.removes) == 0 || f.removes[0].Call > c.Culprit.Return:
				return true
			case f.removes[0].Call > now:
				now, moved = f.removes[0].Call, true
			}
		}
	}
	return false
}

// tooMany tells of more values in the culprit's way than the pending removals can have taken.
func (c *collectionExplainer) tooMany(inTheWay func(*lifetime) bool, where string) string {
	var values []string
	for _, f := range c.lifetimes {
		if !f.initial && len(f.adds) == 1 && len(f.removes) == 0 && inTheWay(f) {
			values = append(values, f.String())
		}
	}
	if len(c.pendingRemovals) == 0 || len(values) <= len(c.pendingRemovals) {
		return ""
	}
	return fmt.Sprintf("%s, but at least one of %s was %s: no finished operation removed them, and the pending "+
		"ones can have taken only %d.", c.returned(), inWords(values, "and"), where, len(c.pendingRemovals))
}

// notNext tells of another value that had to come out first.
func (c *collectionExplainer) notNext(own *lifetime) string {
	if own.initial || len(own.adds) != 1 {
		return ""
	}
	add, precedes := own.adds[0], c.Rule.Precedes
	where := "ahead of it"
	inTheWay := func(f *lifetime) bool { return precedes(f.adds[0], add) }
	why := func(f *lifetime) string {
		return fmt.Sprintf("%s had finished before %s began", c.call(f.adds[0]), c.call(add))
	}
	switch c.Spec.Origin() {
	case spec.Stack:
		where = "on top of it"
		inTheWay = func(f *lifetime) bool { return precedes(add, f.adds[0]) && precedes(f.adds[0], c.Culprit) }
		why = func(f *lifetime) string {
			return fmt.Sprintf("%s ran after %s and before the %s", c.call(f.adds[0]), c.call(add), c.call(c.Culprit))
		}
	case spec.PriorityQueue:
		where = "there, and smaller"
		inTheWay = func(f *lifetime) bool { return f.value.Compare(own.value) < 0 && precedes(f.adds[0], c.Culprit) }
		why = func(f *lifetime) string { return c.call(f.adds[0]) + " had finished before it began" }
	}
	for _, f := range c.lifetimes {
		if stays, ok := c.stays(f); ok && f != own && inTheWay(f) {
			c.ordered = c.Rule != plan.ProgramOrder
			c.citeAll(own, f)
			return fmt.Sprintf("%s, but %s was %s: %s, and %s.", c.returned(), f, where, why(f), stays)
		}
	}
	return c.tooMany(func(f *lifetime) bool { return f != own && inTheWay(f) }, where)
}
