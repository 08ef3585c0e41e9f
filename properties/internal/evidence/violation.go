// Package evidence cuts a violation down to a culprit, the few steps that show it, and the results
// that were allowed.
package evidence

import (
	"slices"
	"sort"

	"github.com/interleave/interleave/properties/internal/conditions"
	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
)

// Finder looks for the evidence of the violation that its decider has just found.
type Finder struct{ *decide.Decider }

// Violation is the facts of a violation, ready to be put into words.
type Violation struct {
	Rule plan.Rule
	// All are the steps that bear on the culprit, and shown those that show the violation.
	All, Shown []plan.Step
	Culprit    *plan.Step
	Options    Options
	Surplus    *Surplus
	Fault      *conditions.Fault
}

// OfOrder returns the evidence that no order is legal.
func (finder Finder) OfOrder(broken plan.Property) Violation {
	e := finder.cutDown()
	v := Violation{Rule: e.rule, All: finder.Steps, Shown: finder.asPlanned(e.shown), Surplus: e.surplus, Fault: e.fault}
	if e.rule == plan.RealTime {
		v.Rule = finder.RuleFor(finder.Steps, broken)
	}
	v.Culprit = &v.Shown[slices.IndexFunc(v.Shown, func(s plan.Step) bool { return s.Index == e.culprit.Index })]
	if e.fault == nil || e.fault.Count == nil {
		finder.confirm(v.Shown, e.rule)
	}
	if v.Rule == plan.RealTime {
		v.All = plan.PlaceOf(finder.Steps, v.Culprit)
	}
	v.Options = finder.optionsOf(&v, e)
	return v
}

// OfRead returns the read that a regular or safe register cannot give.
func (finder Finder) OfRead() Violation {
	read, _ := finder.FirstBadRead(finder.Steps)
	v := Violation{Rule: finder.RuleFor(finder.Steps, finder.Property), Culprit: read, Shown: []plan.Step{*read}, All: plan.PlaceOf(finder.Steps, read)}
	v.Options.Allowed = finder.RegularValues(v.All, read, v.Rule)
	v.Options.Nearest = v.Options.Allowed
	return v
}

// OfOpacity returns the first return at which the history is not opaque, and its transactions then.
func (finder Finder) OfOpacity() (Violation, *semantics.Memory) {
	steps := finder.Steps
	returns := plan.Filter(steps, func(s *plan.Step) bool { return !s.Optional() })
	slices.SortFunc(returns, plan.InReturnOrder)
	first := sort.Search(len(returns)-1, func(i int) bool { return finder.OpaqueUntil(steps, returns[i].Return) == decide.Violated })
	return Violation{Rule: plan.BothOrders, All: steps, Culprit: &returns[first]}, finder.Transactions(steps, returns[first].Return)
}

// asPlanned undoes the freedoms that were given to the steps.
func (finder Finder) asPlanned(steps []plan.Step) []plan.Step {
	var last int32
	for _, s := range finder.Steps {
		last = max(last, s.Index)
	}
	wanted := make([]bool, last+1)
	for _, s := range steps {
		wanted[s.Index] = true
	}
	return plan.Filter(finder.Steps, func(s *plan.Step) bool { return wanted[s.Index] })
}

// confirm has porcupine check the evidence, since it shares no code with the monitors or the search.
func (finder Finder) confirm(shown []plan.Step, r plan.Rule) {
	const longest = 512
	if r != plan.RealTime || len(shown) > longest || !plan.OneObject(shown) || plan.HasParts(shown) {
		return
	}
	if finder.Porcupine(shown, trialStates) == decide.Holds {
		plan.Refuse("the judges disagree: porcupine finds a legal order for operations that were found to have none. " +
			"If the spec's operations are pure, and right to claim ReadOnly and Keyed, this is a bug in interleave")
	}
}
