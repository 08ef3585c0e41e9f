package properties

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// cellTelling tells why the culprit cannot have found its value in a cell.
type cellTelling struct {
	*telling
	cell
	effect func(*step) effect
	steps  []step
	wanted history.Value
	// suppliers may have left the wanted value for the culprit, as far as their calls go.
	suppliers []*step
}

func (t *telling) ofCell(steps []step) string {
	c := cellTelling{telling: t, steps: steps}
	var ok bool
	if c.cell, ok = t.cellOf(steps); ok {
		c.effect = func(s *step) effect { return effectOf(c.origin, s) }
	} else if t.spec.Origin() == nil && isRegister(t.spec) {
		c.initial, c.effect = t.valueRead(t.spec.Initial()), t.effectOnOwnRegister
	} else {
		return ""
	}
	own := c.effect(t.culprit)
	if !own.sees {
		return ""
	}
	c.wanted = own.seen
	var later *step
	for i := range steps {
		s := &steps[i]
		switch e, after := c.effect(s), t.rule.precedes(t.culprit, s); {
		case e.more && e.changes && !after:
			return c.lostUpdate()
		case !e.sets || e.left != c.wanted || s.index == t.culprit.index:
		case !after:
			c.suppliers = append(c.suppliers, s)
		case later == nil:
			later = s
		}
	}
	if len(c.suppliers) > 0 || c.initial == c.wanted {
		return c.outOfDate()
	}
	if later == nil {
		return fmt.Sprintf("%s, but nothing ever %s.", t.returned(), c.supplied())
	}
	if e := c.effect(later); !e.sees {
		t.cite(later)
	}
	t.ordered = true
	return fmt.Sprintf("%s, but nothing had %s yet: %s began only after it had finished.",
		t.returned(), c.participle(), call(later))
}

func (t *telling) effectOnOwnRegister(s *step) effect {
	switch {
	case s.def.Name == writeName:
		return setting(t.valueWritten(s))
	case s.def.Name == readName && !s.anyResult:
		return seeing(s.op.Result)
	default:
		return effect{more: true, changes: !s.def.ReadOnly}
	}
}

// supplied says what it takes to put the wanted value in the cell, in the past tense.
func (c *cellTelling) supplied() string {
	key, value := clip(c.key.String()), clip(c.wanted.String())
	switch {
	case c.origin == spec.Mutex && c.wanted == yes:
		return "locked the mutex"
	case c.origin == spec.Mutex:
		return "unlocked the mutex"
	case c.origin == spec.Set && c.wanted == yes:
		return "added " + key
	case c.origin == spec.Set:
		return "removed " + key
	case c.origin == spec.Map && c.wanted.IsNull():
		return "deleted key " + key
	case c.origin == spec.Map, c.origin == spec.KV:
		return "stored " + value + " under key " + key
	default:
		return "wrote " + value
	}
}

// outOfDate looks among the shown steps for one after which the wanted value was gone for good.
func (c *cellTelling) outOfDate() string {
	var reader, rival *step
	for i := len(c.shown) - 1; i >= 0; i-- {
		s := &c.shown[i]
		switch e := c.effect(s); {
		case s.anyResult || s.index == c.culprit.index || e.sets && e.left == c.wanted:
		case c.rule.precedes(s, c.culprit) && c.allSuppliersPrecede(s) && e.sets:
			c.citeSupplier()
			return c.goneAfter(s)
		case c.rule.precedes(s, c.culprit) && e.sees && e.seen != c.wanted && (c.allSuppliersPrecede(s) || c.isNewer(e.seen)):
			reader = s
		case e.sets && e.sees && e.seen == c.wanted && c.nothingBetween(s):
			rival = s
		}
	}
	switch own := c.effect(c.culprit); {
	case reader != nil:
		c.citeSupplier()
		return c.inversion(reader)
	case rival != nil && own.sets && own.left != c.wanted:
		return fmt.Sprintf("%s's %s and %s's %s cannot both be right: whichever came first, nothing %s before the other.",
			c.who(rival), whole(rival), c.who(c.culprit), whole(c.culprit), c.supplied())
	default:
		return c.noWayBack()
	}
}

func (c *cellTelling) goneAfter(s *step) string {
	culprit, other := c.returned(), whole(s)
	if call(s) == call(c.culprit) {
		culprit, other = c.who(c.culprit)+"'s "+culprit, c.who(s)+"'s "+other
	}
	return fmt.Sprintf("%s, but %s had finished before it began and nothing %s after that.", culprit, other, c.supplied())
}

func (c *cellTelling) inversion(reader *step) string {
	newer := slices.ContainsFunc(c.shown, func(w step) bool {
		e := c.effect(&w)
		return e.sets && e.left == c.effect(reader).seen && (!c.rule.precedes(&w, reader) || c.allSuppliersPrecede(&w))
	})
	if !newer || !reader.def.ReadOnly || !c.culprit.def.ReadOnly || c.origin == spec.Set {
		if !c.allSuppliersPrecede(reader) {
			return ""
		}
		return c.goneAfter(reader)
	}
	return fmt.Sprintf("This is a new-old inversion: %s's %s returned the new value, %s, and after it had finished, "+
		"%s's %s returned the old one, %s.",
		c.who(reader), call(reader), result(reader), c.who(c.culprit), call(c.culprit), result(c.culprit))
}

// citeSupplier shows where the wanted value came from, unless that step would need explaining too.
func (c *cellTelling) citeSupplier() {
	c.ordered = true
	if n := len(c.suppliers); n > 0 && !c.effect(c.suppliers[n-1]).sees {
		c.cite(c.suppliers[n-1])
	}
}

// isNewer reports whether all that can have left the value came after all the suppliers.
func (c *cellTelling) isNewer(v history.Value) bool {
	const most = 16
	return v != c.initial && len(c.suppliers) <= most && !slices.ContainsFunc(c.steps, func(s step) bool {
		e := c.effect(&s)
		return e.sets && e.left == v && !c.rule.precedes(c.culprit, &s) && !c.allSuppliersPrecede(&s)
	})
}

func (c *cellTelling) allSuppliersPrecede(s *step) bool {
	for _, supplier := range c.suppliers {
		if !c.rule.precedes(supplier, s) {
			return false
		}
	}
	return true
}

// nothingBetween reports whether no supplier can lie between the rival and the culprit. Those that
// follow the culprit are not listed, so the rival must not outlast it.
func (c *cellTelling) nothingBetween(rival *step) bool {
	return c.rule != programOrder && rival.ret <= c.culprit.ret &&
		c.allSuppliersPrecede(rival) && c.allSuppliersPrecede(c.culprit)
}

// noWayBack tells of a value that was replaced, where all that could have brought it back are ruled out.
func (c *cellTelling) noWayBack() string {
	const most = 4
	var last *step
	for i := range c.shown {
		if s := &c.shown[i]; c.effect(s).sets && c.effect(s).left != c.wanted && c.rule.precedes(s, c.culprit) {
			last = s
		}
	}
	if last == nil || c.rule == programOrder {
		return ""
	}
	var hopes []string
	for _, s := range c.suppliers {
		if !c.rule.precedes(s, last) {
			hopes = append(hopes, whole(s))
		}
	}
	if len(hopes) > most || len(hopes) == 0 {
		return ""
	}
	for _, s := range c.suppliers {
		if !c.rule.precedes(s, last) && s.op.Pending() {
			c.cite(s)
		}
	}
	return fmt.Sprintf("%s, but %s had finished before it began. Only %s could have %s after that, and the other "+
		"results rule that out.", c.returned(), whole(last), inWords(hopes, "or"), c.participle())
}

func (c *cellTelling) participle() string {
	return strings.Replace(c.supplied(), "wrote", "written", 1)
}

func (t *telling) bySurplus(s *surplus) string {
	c := cellTelling{telling: t}
	c.cell, _ = t.cellOf([]step{*t.culprit})
	e := effectOf(c.origin, t.culprit)
	c.wanted = e.left
	done := c.supplied()
	c.wanted = e.seen
	reason := fmt.Sprintf("By the time %s's %s, %d operations had %s, but only %d can have %s",
		t.who(t.culprit), t.returned(), s.left, done, s.entered, c.supplied())
	if c.origin == spec.Mutex && e.left == yes {
		reason += ", so two held it at once"
	}
	return reason + ". The earlier ones pair off, and are not shown."
}

// lostUpdate tells of a Get that lacks the text of a finished Put or Append, and does not begin with
// that of any Put that may have come later.
func (c *cellTelling) lostUpdate() string {
	got, textOf := c.wanted.Text(), func(s *step) string { return s.op.Arg.At(1).Text() }
	for i := len(c.shown) - 1; i >= 0 && c.origin == spec.KV; i-- {
		s := &c.shown[i]
		if s.def.ReadOnly || !c.rule.precedes(s, c.culprit) || strings.Contains(got, textOf(s)) {
			continue
		}
		if !slices.ContainsFunc(c.steps, func(put step) bool {
			return put.def.Name == "Put" && strings.HasPrefix(got, textOf(&put)) &&
				!c.rule.precedes(&put, s) && !c.rule.precedes(c.culprit, &put)
		}) {
			c.ordered = true
			return fmt.Sprintf("%s, which lacks %s, but %s had finished before it began and no later Put explains that.",
				c.returned(), clip(s.op.Arg.At(1).String()), call(s))
		}
	}
	return ""
}
