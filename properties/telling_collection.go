package properties

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// fate is the steps that add and remove one value.
type fate struct {
	value         history.Value
	adds, removes []*step
	initial       bool
}

// collectionTelling tells why a queue, a stack or a priority queue cannot have given its answer.
type collectionTelling struct {
	*telling
	// fates has the values of the shown steps.
	fates []*fate
	// takers are the pending removals that began in time to help the culprit.
	takers []*step
}

func (t *telling) ofCollection(steps []step) string {
	object, ok := t.valuedOf(steps)
	own := useOfCollection(t.culprit)
	if ok && t.culprit.def.Name == "Len" {
		return t.ofLength(steps, len(object.initial))
	}
	if !ok || own.idle || own.kind == monitor.Add {
		return ""
	}
	c := collectionTelling{telling: t}
	byValue := map[history.Value]*fate{}
	for i := range t.shown {
		if u := useOfCollection(&t.shown[i]); u.hasValue && byValue[u.value] == nil {
			byValue[u.value] = &fate{value: u.value, initial: slices.Contains(object.initial, u.value)}
			c.fates = append(c.fates, byValue[u.value])
		}
	}
	for i := range steps {
		s := &steps[i]
		switch u := useOfCollection(s); {
		case u.idle:
		case !u.hasValue:
			if u.kind == monitor.Remove && !t.rule.precedes(t.culprit, s) {
				c.takers = append(c.takers, s)
			}
		case byValue[u.value] == nil:
		case u.kind == monitor.Add:
			byValue[u.value].adds = append(byValue[u.value].adds, s)
		case u.kind == monitor.Remove:
			byValue[u.value].removes = append(byValue[u.value].removes, s)
		}
	}
	if own.kind == monitor.Empty {
		return c.notEmpty()
	}
	if reason := c.notThere(byValue[own.value]); reason != "" {
		return reason
	}
	return c.notNext(byValue[own.value])
}

// ofLength tells of a length outside the range that the additions and removals around it can explain.
func (t *telling) ofLength(steps []step, initial int) string {
	var finished, begun [2]int // additions and removals
	for i := range steps {
		s := &steps[i]
		if u := useOfCollection(s); !u.idle && u.kind <= monitor.Remove && !t.rule.precedes(t.culprit, s) {
			if begun[u.kind]++; t.rule.precedes(s, t.culprit) {
				finished[u.kind]++
			}
		}
	}
	least, most := initial+finished[monitor.Add]-begun[monitor.Remove], initial+begun[monitor.Add]-finished[monitor.Remove]
	switch got := t.culprit.op.Result.Int(); {
	case t.rule == programOrder || t.property == Quiescent || got >= least && got <= most:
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

func (c *collectionTelling) added() string {
	switch c.spec.Origin() {
	case spec.Stack:
		return "pushed"
	case spec.PriorityQueue:
		return "inserted"
	default:
		return "enqueued"
	}
}

func (f *fate) String() string { return clip(f.value.String()) }

// citeAll shows how the values came and went, unless that takes many steps.
func (c *collectionTelling) citeAll(fates ...*fate) {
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
func (c *collectionTelling) notThere(f *fate) string {
	removal := !c.culprit.def.ReadOnly
	switch {
	case f.initial:
	case len(f.adds) == 0:
		return fmt.Sprintf("%s, but nothing ever %s %s.", c.returned(), c.added(), f)
	case !slices.ContainsFunc(f.adds, func(add *step) bool { return !c.rule.precedes(c.culprit, add) }):
		c.ordered = true
		c.cite(f.adds[0])
		return fmt.Sprintf("%s, but %s began only after it had finished.", c.returned(), call(f.adds[0]))
	case removal && len(f.removes) > len(f.adds):
		c.citeAll(f)
		return fmt.Sprintf("%s, but %s was %s only %s and came out %s.",
			c.returned(), f, c.added(), times(len(f.adds)), times(len(f.removes)))
	case len(f.adds) == 1 && len(f.removes) == 1 && c.rule.precedes(f.removes[0], c.culprit):
		c.ordered = true
		return fmt.Sprintf("%s, but %s had removed %s before it began.", c.returned(), call(f.removes[0]), f)
	}
	return ""
}

// stays says, if it is so, that the value was added just once and was not removed in time to help
// the culprit.
func (c *collectionTelling) stays(f *fate) (string, bool) {
	switch {
	case f.initial || len(f.adds) != 1:
		return "", false
	case len(f.removes) == 0:
		return "nothing removed " + f.String(), len(c.takers) == 0
	default:
		late := !slices.ContainsFunc(f.removes, func(s *step) bool { return !c.rule.precedes(c.culprit, s) })
		return f.String() + " was removed only later", late
	}
}

func (c *collectionTelling) notEmpty() string {
	var values []string
	for _, f := range c.fates {
		if stays, ok := c.stays(f); ok && c.rule.precedes(f.adds[0], c.culprit) {
			c.ordered = true
			c.citeAll(f)
			return fmt.Sprintf("%s, but %s had finished before it began and %s.", c.returned(), call(f.adds[0]), stays)
		}
		values = append(values, f.String())
	}
	if reason := c.tooMany(func(f *fate) bool { return c.rule.precedes(f.adds[0], c.culprit) }, "still there"); reason != "" {
		return reason
	}
	if c.rule == programOrder || len(c.takers) > 0 || !c.covered() {
		return ""
	}
	return fmt.Sprintf("%s, but there was no such moment while it ran: at least one of %s was there throughout, "+
		"each %s before the last could be removed.", c.returned(), inWords(values, "and"), c.added())
}

// covered reports whether the shown values, one after the other, are there for all the culprit's time.
func (c *collectionTelling) covered() bool {
	for now, moved := c.culprit.call, true; moved; {
		moved = false
		for _, f := range c.fates {
			switch {
			case f.initial || len(f.adds) != 1 || f.adds[0].ret >= now:
			case len(f.removes) == 0 || f.removes[0].call > c.culprit.ret:
				return true
			case f.removes[0].call > now:
				now, moved = f.removes[0].call, true
			}
		}
	}
	return false
}

// tooMany tells of more values in the culprit's way than the pending removals can have taken.
func (c *collectionTelling) tooMany(inTheWay func(*fate) bool, where string) string {
	var values []string
	for _, f := range c.fates {
		if !f.initial && len(f.adds) == 1 && len(f.removes) == 0 && inTheWay(f) {
			values = append(values, f.String())
		}
	}
	if len(c.takers) == 0 || len(values) <= len(c.takers) {
		return ""
	}
	return fmt.Sprintf("%s, but at least one of %s was %s: no finished operation removed them, and the pending "+
		"ones can have taken only %d.", c.returned(), inWords(values, "and"), where, len(c.takers))
}

// notNext tells of another value that had to come out first.
func (c *collectionTelling) notNext(own *fate) string {
	if own.initial || len(own.adds) != 1 {
		return ""
	}
	add, precedes := own.adds[0], c.rule.precedes
	where := "ahead of it"
	inTheWay := func(f *fate) bool { return precedes(f.adds[0], add) }
	why := func(f *fate) string {
		return fmt.Sprintf("%s had finished before %s began", call(f.adds[0]), call(add))
	}
	switch c.spec.Origin() {
	case spec.Stack:
		where = "on top of it"
		inTheWay = func(f *fate) bool { return precedes(add, f.adds[0]) && precedes(f.adds[0], c.culprit) }
		why = func(f *fate) string {
			return fmt.Sprintf("%s ran after %s and before the %s", call(f.adds[0]), call(add), call(c.culprit))
		}
	case spec.PriorityQueue:
		where = "there, and smaller"
		inTheWay = func(f *fate) bool { return f.value.Compare(own.value) < 0 && precedes(f.adds[0], c.culprit) }
		why = func(f *fate) string { return call(f.adds[0]) + " had finished before it began" }
	}
	for _, f := range c.fates {
		if stays, ok := c.stays(f); ok && f != own && inTheWay(f) {
			c.ordered = c.rule != programOrder
			c.citeAll(own, f)
			return fmt.Sprintf("%s, but %s was %s: %s, and %s.", c.returned(), f, where, why(f), stays)
		}
	}
	return c.tooMany(func(f *fate) bool { return f != own && inTheWay(f) }, where)
}
