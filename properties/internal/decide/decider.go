// Package decide tells whether steps have a legal order. It picks among monitors, porcupine and a
// search, and has no words for what it finds.
package decide

import (
	"reflect"

	"github.com/interleave/interleave/properties/internal/analogue"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Outcome tells whether steps have a legal order.
type Outcome int

// The outcomes, in the order of those of package properties.
const (
	Holds Outcome = iota
	Violated
	Undecided
)

// Decider looks for legal orders of the steps of one specification, within a budget.
type Decider struct {
	semantics.Object
	plan.Planner
	// Property is the one that is being judged.
	Property plan.Property
	// Thorough sends even tiny histories the way of long ones.
	Thorough bool
	// Explaining is set once the verdict is known, and evidence is being sought.
	Explaining bool

	Budget search.Budget
	// Methods are the algorithms that have been used.
	Methods Method
	Refuted Refutation
	// Suspect is a built-in object that has no legal order, and that the specification resembles without proof.
	Suspect *spec.Spec

	// patience is that of the searches to come.
	patience int
	// ordering asks for the legal orders themselves, in orders.
	ordering bool
	orders   [][]plan.Step
	// match is the latest analogue that served, and misses counts the searches for one that failed.
	match  *analogue.Match
	misses int

	// The rest is memory that one history leaves for the next to use.
	machine  machine
	searcher search.Searcher[spec.State]
	prefix   prefixCache
	writes   writeLog
}

// New returns a decider with an empty budget.
func New(s *spec.Spec, p plan.Property) *Decider {
	return &Decider{Object: semantics.Object{Spec: s}, Planner: plan.NewPlanner(s), Property: p, machine: machine{Spec: s}}
}

// Reset starts the work on another history.
func (d *Decider) Reset(budget search.Budget) {
	d.Budget, d.Methods, d.Explaining, d.match, d.misses = budget, 0, false, nil, 0
	d.Refuted.Analogue, d.Suspect = nil, nil
}

// WatchSteps has the function see every state in which a search tries a step, and what the step may
// do there. Nil ends that.
func (d *Decider) WatchSteps(watch func(s *plan.Step, state spec.State, moves []spec.Transition)) {
	d.machine.watch = watch
}

// Within does the work with no more than the given number of the budget's states.
func (d *Decider) Within(states int64, work func() Outcome) Outcome {
	reserve := max(0, d.Budget.States-states)
	d.Budget.States -= reserve
	outcome := work()
	d.Budget.Grant(reserve)
	return outcome
}

// Decide tells whether the history has the property, and names what it breaks if not.
func (d *Decider) Decide(h *history.History) (broken string, outcome Outcome) {
	switch p := d.Property; {
	case d.Spec.IsTask():
		d.Methods |= byConditions
		broken, _ = d.Spec.CheckTask(h)
		if broken != "" {
			return broken, Violated
		}
		return "", Holds
	case p == plan.Opaque:
		return string(p), d.OpaqueUntil(d.Plan(h, p), history.Never)
	case p == plan.Regular || p == plan.Safe:
		_, outcome = d.FirstBadRead(d.Plan(h, p))
		return string(p), outcome
	case p == plan.Points:
		return d.decidePoints(h)
	default:
		steps := d.Plan(h, p)
		outcome = d.Order(steps, d.RuleFor(steps, p))
		if outcome == Violated && UntriedResults(steps) != nil {
			outcome = Undecided
		}
		return string(p), outcome
	}
}

// UntriedResults returns a step that may have had results which its model cannot list, or nil.
func UntriedResults(steps []plan.Step) *plan.Step {
	for i := range steps {
		s := &steps[i]
		if s.AnyResult && s.Def.Modelled && !s.Def.ReadOnly && s.Def.HasResult() && (s.Def.ResultType.Kind() != reflect.Bool || s.Def.Optional) {
			return s
		}
	}
	return nil
}

func (d *Decider) decidePoints(h *history.History) (broken string, outcome Outcome) {
	outcome = Violated
	if plan.StrayPoint(h) < 0 {
		outcome = d.Order(d.Plan(h, plan.Points), plan.RealTime)
	}
	if outcome == Violated {
		if steps := d.Plan(h, plan.Linearizable); d.Order(steps, d.RuleFor(steps, plan.Linearizable)) == Violated {
			return string(plan.Linearizable), Violated
		}
	}
	return string(plan.Points), outcome
}

// Method is a set of algorithms.
type Method uint8

// The algorithms.
const (
	byMonitor Method = 1 << iota
	byDiagram
	bySearch
	byReads
	byConditions
	ByKey
	ByPiece
	// ByAnalogue marks a violation that was found on a built-in object, which the specification was proved to follow.
	ByAnalogue
)
