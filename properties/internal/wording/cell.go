package wording

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/properties/internal/evidence"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// cellExplainer tells why the culprit cannot have found its value in a cell.
type cellExplainer struct {
	*explainer
	semantics.Cell
	effect func(*plan.Step) semantics.Effect
	steps  []plan.Step
	wanted history.Value
	// suppliers may have left the wanted value for the culprit, as far as their calls go.
	suppliers []*plan.Step
}

func (t *explainer) ofCell(steps []plan.Step) string {
	c := cellExplainer{explainer: t, steps: steps}
	var ok bool
	c.Cell, ok = t.CellOf(steps)
	if ok {
		c.effect = func(s *plan.Step) semantics.Effect { return semantics.EffectOf(c.Origin, s) }
	} else if t.Spec.Origin() == nil && semantics.IsRegister(t.Spec) {
		c.Initial, c.effect = t.ValueRead(t.Spec.Initial()), t.effectOnOwnRegister
	} else {
		return ""
	}
	own := c.effect(t.Culprit)
	if !own.Sees {
		return ""
	}
	c.wanted = own.Seen
	var later *plan.Step
	for i := range steps {
		s := &steps[i]
		switch e, after := c.effect(s), t.Rule.Precedes(t.Culprit, s); {
		case e.More && e.Changes && !after:
			return c.lostUpdate()
		case !e.Sets || e.Left != c.wanted || s.Index == t.Culprit.Index:
		case !after:
			c.suppliers = append(c.suppliers, s)
		case later == nil:
			later = s
		}
	}
	if len(c.suppliers) > 0 || c.Initial == c.wanted {
		return c.outOfDate()
	}
	if later == nil {
		return fmt.Sprintf("%s, but nothing ever %s.", t.returned(), c.supplied())
	}
	if e := c.effect(later); !e.Sees {
		t.cite(later)
	}
	t.ordered = true
	return fmt.Sprintf("%s, but nothing had %s yet: %s began only after it had finished.",
		t.returned(), c.participle(), t.call(later))
}

func (t *explainer) effectOnOwnRegister(s *plan.Step) semantics.Effect {
	switch {
	case s.Def.Name == semantics.WriteName:
		return semantics.Setting(t.ValueWritten(s))
	case s.Def.Name == semantics.ReadName && !s.AnyResult:
		return semantics.Seeing(s.Op.Result)
	default:
		return semantics.Effect{More: true, Changes: !s.Def.ReadOnly}
	}
}

// supplied says what it takes to put the wanted value in the cell, in the past tense.
func (c *cellExplainer) supplied() string {
	key, value := clip(c.Key.String()), clip(c.wanted.String())
	switch {
	case c.Origin == spec.Mutex && c.wanted == semantics.Yes:
		return "locked the mutex"
	case c.Origin == spec.Mutex:
		return "unlocked the mutex"
	case c.Origin == spec.Set && c.wanted == semantics.Yes:
		return "added " + key
	case c.Origin == spec.Set:
		return "removed " + key
	case c.Origin == spec.Map && c.wanted.IsNull():
		return "deleted key " + key
	case c.Origin == spec.Map, c.Origin == spec.KV && c.Own == c.Spec:
		return "stored " + value + " under key " + key
	default:
		return "wrote " + value
	}
}

// outOfDate looks among the shown steps for one after which the wanted value was gone for good.
func (c *cellExplainer) outOfDate() string {
	var reader, rival *plan.Step
	for i := len(c.Shown) - 1; i >= 0; i-- {
		s := &c.Shown[i]
		switch e := c.effect(s); {
		case s.AnyResult || s.Index == c.Culprit.Index || e.Sets && e.Left == c.wanted:
		case c.Rule.Precedes(s, c.Culprit) && c.allSuppliersPrecede(s) && e.Sets:
			c.citeSupplier()
			return c.goneAfter(s)
		case c.Rule.Precedes(s, c.Culprit) && e.Sees && e.Seen != c.wanted && (c.allSuppliersPrecede(s) || c.isNewer(e.Seen)):
			reader = s
		case e.Sets && e.Sees && e.Seen == c.wanted && c.nothingBetween(s):
			rival = s
		}
	}
	switch own := c.effect(c.Culprit); {
	case reader != nil:
		c.citeSupplier()
		return c.inversion(reader)
	case rival != nil && own.Sets && own.Left != c.wanted:
		return fmt.Sprintf("%s's %s and %s's %s cannot both be right: whichever came first, nothing %s before the other.",
			c.who(rival), c.withResult(rival), c.who(c.Culprit), c.withResult(c.Culprit), c.supplied())
	default:
		return c.noWayBack()
	}
}

func (c *cellExplainer) goneAfter(s *plan.Step) string {
	culprit, other := c.returned(), c.withResult(s)
	if c.call(s) == c.call(c.Culprit) {
		culprit, other = c.who(c.Culprit)+"'s "+culprit, c.who(s)+"'s "+other
	}
	return fmt.Sprintf("%s, but %s had finished before it began and nothing %s after that.", culprit, other, c.supplied())
}

func (c *cellExplainer) inversion(reader *plan.Step) string {
	newer := slices.ContainsFunc(c.Shown, func(w plan.Step) bool {
		e := c.effect(&w)
		return e.Sets && e.Left == c.effect(reader).Seen && (!c.Rule.Precedes(&w, reader) || c.allSuppliersPrecede(&w))
	})
	if !newer || !reader.Def.ReadOnly || !c.Culprit.Def.ReadOnly || c.Origin == spec.Set {
		if !c.allSuppliersPrecede(reader) {
			return ""
		}
		return c.goneAfter(reader)
	}
	return fmt.Sprintf("This is a new-old inversion: %s's %s returned the new value, %s, and after it had finished, "+
		"%s's %s returned the old one, %s.",
		c.who(reader), c.call(reader), c.seen(reader), c.who(c.Culprit), c.call(c.Culprit), c.seen(c.Culprit))
}

// seen returns a read's result, also where its call is described with it.
func (c *cellExplainer) seen(read *plan.Step) string {
	return cmp.Or(c.result(read), clip(read.Op.Result.String()))
}

// citeSupplier shows where the wanted value came from, unless that step would need explaining too.
func (c *cellExplainer) citeSupplier() {
	c.ordered = true
	if n := len(c.suppliers); n > 0 && !c.effect(c.suppliers[n-1]).Sees {
		c.cite(c.suppliers[n-1])
	}
}

// isNewer reports whether all that can have left the value came after all the suppliers.
func (c *cellExplainer) isNewer(v history.Value) bool {
	const most = 16
	return v != c.Initial && len(c.suppliers) <= most && !slices.ContainsFunc(c.steps, func(s plan.Step) bool {
		e := c.effect(&s)
		return e.Sets && e.Left == v && !c.Rule.Precedes(c.Culprit, &s) && !c.allSuppliersPrecede(&s)
	})
}

func (c *cellExplainer) allSuppliersPrecede(s *plan.Step) bool {
	for _, supplier := range c.suppliers {
		if !c.Rule.Precedes(supplier, s) {
			return false
		}
	}
	return true
}

// nothingBetween reports whether no supplier can lie between the rival and the culprit. Those that
// follow the culprit are not listed, so the rival must not outlast it.
func (c *cellExplainer) nothingBetween(rival *plan.Step) bool {
	return c.Rule != plan.ProgramOrder && rival.Return <= c.Culprit.Return &&
		c.allSuppliersPrecede(rival) && c.allSuppliersPrecede(c.Culprit)
}

// noWayBack tells of a value that was replaced, where all that could have brought it back are ruled out.
func (c *cellExplainer) noWayBack() string {
	const most = 4
	var last *plan.Step
	for i := range c.Shown {
		if s := &c.Shown[i]; c.effect(s).Sets && c.effect(s).Left != c.wanted && c.Rule.Precedes(s, c.Culprit) {
			last = s
		}
	}
	if last == nil || c.Rule == plan.ProgramOrder {
		return ""
	}
	var candidates []string
	for _, s := range c.suppliers {
		if !c.Rule.Precedes(s, last) {
			candidates = append(candidates, c.withResult(s))
		}
	}
	if len(candidates) > most || len(candidates) == 0 {
		return ""
	}
	for _, s := range c.suppliers {
		if !c.Rule.Precedes(s, last) && s.Op.Pending() {
			c.cite(s)
		}
	}
	return fmt.Sprintf("%s, but %s had finished before it began. Only %s could have %s after that, and the other "+
		"results rule that out.", c.returned(), c.withResult(last), inWords(candidates, "or"), c.participle())
}

func (c *cellExplainer) participle() string {
	return strings.Replace(c.supplied(), "wrote", "written", 1)
}

func (t *explainer) bySurplus(s *evidence.Surplus) string {
	c := cellExplainer{explainer: t}
	c.Cell, _ = t.CellOf([]plan.Step{*t.Culprit})
	e := semantics.EffectOf(c.Origin, t.Culprit)
	c.wanted = e.Left
	done := c.supplied()
	c.wanted = e.Seen
	reason := fmt.Sprintf("By the time %s's %s, %d operations had %s, but only %d can have %s",
		t.who(t.Culprit), t.returned(), s.Left, done, s.Entered, c.supplied())
	if c.Origin == spec.Mutex && e.Left == semantics.Yes {
		reason += ", so two held it at once"
	}
	return reason + ". The earlier ones pair off, and are not shown."
}

// lostUpdate tells of a Get that lacks the text of a finished Put or Append, and does not begin with
// that of any Put that may have come later.
func (c *cellExplainer) lostUpdate() string {
	got, textOf := c.wanted.Text(), func(s *plan.Step) string { return s.Op.Arg.At(1).Text() }
	for i := len(c.Shown) - 1; i >= 0 && c.Origin == spec.KV; i-- {
		s := &c.Shown[i]
		if s.Def.ReadOnly || !c.Rule.Precedes(s, c.Culprit) || strings.Contains(got, textOf(s)) {
			continue
		}
		if !slices.ContainsFunc(c.steps, func(put plan.Step) bool {
			return put.Def.Name == "Put" && strings.HasPrefix(got, textOf(&put)) &&
				!c.Rule.Precedes(&put, s) && !c.Rule.Precedes(c.Culprit, &put)
		}) {
			c.ordered = true
			return fmt.Sprintf("%s, which lacks %s, but %s had finished before it began and no later Put explains that.",
				c.returned(), clip(s.Op.Arg.At(1).String()), c.call(s))
		}
	}
	return ""
}
