// Package wording puts evidence into sentences. It decides nothing.
package wording

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/evidence"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Explanation says why a history lacks a property. Package properties documents its fields.
type Explanation struct {
	Culprit  int
	Reason   string
	Allowed  []string
	Diff     string
	Evidence []int
}

// Methods names the algorithms.
func Methods(m decide.Method) string {
	var names []string
	for i, name := range []string{
		"a monitor", "a decision diagram", "a pruned search", "a check of each read", "the task's conditions",
	} {
		if m&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	text := inWords(names, "and")
	if m&decide.ByKey != 0 {
		text += ", a key at a time"
	}
	if m&decide.ByPiece != 0 {
		text += ", cut at quiet points"
	}
	if m&decide.ByAnalogue != 0 {
		text += ", " + ByAnalogue
	}
	return text
}

// ByAnalogue is how a method says that it took the specification for a built-in one.
const ByAnalogue = "on a built-in object that the spec was proved to follow in this history"

// Recording is a history, with what it was judged by.
type Recording struct {
	*semantics.Object
	Property plan.Property
	H        *history.History
	// Own is the history's specification. The object may be its analogue.
	Own *spec.Spec
}

// StrayPoint explains that an operation claims a point outside itself.
func (r Recording) StrayPoint(stray int) Explanation {
	return Explanation{Culprit: stray, Evidence: []int{stray}, Reason: fmt.Sprintf(
		"%s claims to take effect at a moment that is not between its call and its return.", r.Spec.Format(&r.H.Ops[stray]))}
}

// Order explains that no order is legal.
func (r Recording) Order(v evidence.Violation, broken plan.Property) Explanation {
	t := &explainer{Recording: r, Violation: v}
	reason := ""
	if broken != plan.Points && (v.Fault == nil || v.Fault.Count == nil) {
		reason = t.byPattern()
	}
	switch {
	case broken == plan.Points && v.Fault == nil:
		reason = t.byPoints(v.Options)
	case v.Fault != nil && reason == "":
		reason = t.byFault(v.Fault)
	case v.Surplus != nil:
		reason = t.bySurplus(v.Surplus)
	case reason == "":
		reason = t.inGeneral(v.Options)
	case broken == plan.Quiescent && t.ordered:
		reason += " The object was idle in between, so quiescent consistency must keep that order."
	case broken == plan.Sequential && t.ordered:
		reason += " One process made these calls, so sequential consistency must keep their order."
	}
	return t.explanation(reason)
}

// Read explains a read that a regular or safe register cannot give.
func (r Recording) Read(v evidence.Violation) Explanation {
	t, read := &explainer{Recording: r, Violation: v}, v.Culprit
	var last *plan.Step // of the writes that finished before the read began
	for i := range t.All {
		if w := &t.All[i]; w.Def.Name == semantics.WriteName && t.Rule.Precedes(w, read) {
			last = w
		}
	}
	if last != nil {
		t.cite(last)
	}
	reason := t.byPattern()
	if reason == "" {
		t.Shown = plan.Filter(t.All, func(s *plan.Step) bool { return s.Index == read.Index || s.Def.Name == semantics.WriteName })
		reason = t.returned() + ", which neither a last write before it nor a write that it overlaps wrote."
	}
	if r.Property == plan.Safe {
		reason += " It overlaps no write, so even a safe register must return the last value written."
	}
	return t.explanation(reason)
}

func (t *explainer) explanation(reason string) Explanation {
	e := Explanation{Culprit: int(t.Culprit.Index), Reason: reason, Allowed: t.results(t.Options.Allowed)}
	for _, s := range t.Shown {
		e.Evidence = append(e.Evidence, int(s.Index))
	}
	slices.Sort(e.Evidence)
	e.Evidence = slices.Compact(e.Evidence)
	if !t.Culprit.AnyResult {
		e.Diff = diff(t.Culprit.Op.Result, t.Options.Nearest)
	}
	return e
}

func (t *explainer) results(values []history.Value) (texts []string) {
	if !t.Culprit.Def.HasResult() {
		return nil
	}
	for _, v := range slices.Compact(slices.SortedFunc(slices.Values(values), history.Value.Compare)) {
		texts = append(texts, clip(t.Culprit.Def.FormatResult(v)))
	}
	return texts
}
