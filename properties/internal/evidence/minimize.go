package evidence

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/conditions"
	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// core is a violation, cut down.
type core struct {
	rule    plan.Rule
	culprit plan.Step
	// shown are the steps that show the violation. They have the times of the plan.
	shown []plan.Step
	// near are the steps among which the culprit was found to have no place.
	near    []plan.Step
	byValue bool
	surplus *Surplus
	fault   *conditions.Fault
}

// longestMinimized is the most steps that are worth trying to drop one by one. If more are left with no
// anchor among them, as with a counter, nearly all are needed.
const longestMinimized = 4096

// trialStates is how many states one try at a smaller violation may take.
const trialStates = 20_000

func (finder Finder) trial(steps []plan.Step, r plan.Rule) decide.Outcome {
	states := int64(trialStates)
	if len(steps) > 0 && steps[0].Def.Modelled { // nothing is known of a model, so a try that is not over soon never will be
		states /= 8
	}
	return finder.Within(states+8*int64(len(steps)), func() decide.Outcome { return finder.Order(steps, r) })
}

// minimize returns as few of the items as it can for which the test still passes. It drops halves,
// then quarters and so on, so that a few among many are found in a few tries each.
func minimize[T any](finder Finder, items []T, test func([]T) bool) []T {
	for size, dropped := len(items), false; size > 0; {
		for end := len(items); end > 0 && finder.Budget.States > 0; end -= size {
			rest := slices.Concat(items[:max(0, end-size)], items[end:])
			finder.Budget.States -= int64(len(rest))
			if test(rest) {
				items, dropped = rest, true
			}
		}
		if size > 1 || !dropped {
			size = min(size-1, (size+1)/2)
		}
		dropped = false
	}
	return items
}

// upTo returns the steps as they stood when last returned: the later ones need not have happened.
func (finder Finder) upTo(steps []plan.Step, last plan.Step, r plan.Rule) (prefix []plan.Step) {
	for _, s := range steps {
		if r != plan.ProgramOrder && s.Call > last.Return {
			break
		}
		if !s.Optional() && plan.InReturnOrder(s, last) > 0 {
			s.MakeOptional(r)
		}
		if !s.Optional() && !s.Skippable || !finder.Inert(&s) {
			prefix = append(prefix, s)
		}
	}
	return prefix
}

// firstToFail returns the step at whose return the refuted steps first have no legal order.
func (finder Finder) firstToFail(f decide.Refutation) plan.Step {
	returns := plan.Filter(f.Steps, func(s *plan.Step) bool { return !s.Optional() && !s.Skippable })
	slices.SortFunc(returns, plan.InReturnOrder)
	low, high := 0, len(returns)-1
	probe := func(i int) {
		switch {
		case i < low || i >= high:
		case finder.trial(finder.upTo(f.Steps, returns[i], f.Rule), f.Rule) == decide.Violated:
			high = i
		default:
			low = i + 1
		}
	}
	if past := slices.IndexFunc(returns, func(s plan.Step) bool { return s.Return > f.Blocked }); past > 0 {
		high = past - 1
	}
	if f.Blocked != history.Never {
		probe(high - 1)
	}
	for low < high {
		probe((low + high) / 2)
	}
	return returns[high]
}

// cutDown finds the few steps that show the violation that was last found.
func (finder Finder) cutDown() core {
	f := finder.Refuted
	if f.Rule == plan.RealTime && f.Whole {
		was := finder.Thorough
		finder.Thorough = true // its keys and values may tell more than the search did
		if finder.trial(f.Steps, plan.RealTime) == decide.Violated {
			f = finder.Refuted
		}
		finder.Thorough = was
	}
	if f.Fault == nil && f.Rule == plan.RealTime && plan.HasParts(f.Steps) && plan.OneObject(f.Steps) {
		f.Fault = conditions.Test(&finder.Object, f.Steps) // a search cannot tell which part is to blame
	}
	// In a short history, the steps that a count rests on can all be shown.
	if f.Fault != nil && (f.Fault.Count == nil || len(f.Steps) > 2*decide.Tiny) {
		return finder.ofFault(f)
	}
	if f.ByValue {
		f.Steps = finder.fewestValues(f.Steps)
		return core{rule: f.Rule, culprit: finder.firstToFail(f), shown: f.Steps, near: f.Steps, byValue: true}
	}
	if f.Rule == plan.RealTime && f.Blocked == history.Never {
		outcome, blocked := finder.SearchPiece(f.Steps, trialStates)
		if outcome == decide.Violated {
			f.Blocked = blocked
		}
	}
	e := core{rule: f.Rule, culprit: finder.firstToFail(f)}
	e.near = finder.upTo(f.Steps, e.culprit, f.Rule)
	if f.Rule == plan.RealTime && len(e.near) > decide.Tiny {
		allowance := int64(trialStates)
		if finder.Spec.Origin() == spec.Mutex && len(e.near) > 2*decide.Tiny { // a count will do, if no short window does
			allowance = 2 * decide.Tiny
		}
		window := finder.RefuteWindow(e.near, e.culprit.Return, allowance)
		if window != nil {
			e.culprit = finder.firstToFail(decide.Refutation{Steps: window, Blocked: e.culprit.Return})
			e.near = finder.upTo(window, e.culprit, plan.RealTime)
		}
	}
	if len(e.near) > 2*decide.Tiny && f.Rule == plan.RealTime {
		e.surplus = finder.surplus(&e.culprit)
		if e.surplus != nil {
			e.shown = e.surplus.unmatched
			return e
		}
	}
	if len(e.near) > 2*decide.Tiny && f.Rule == plan.RealTime {
		finder.Within(16*trialStates, func() decide.Outcome {
			e.shown = finder.lastOfSequence(e)
			return decide.Undecided
		})
		if e.shown != nil {
			return e
		}
	}
	e.shown = finder.withContext(e, finder.fewestSteps(e))
	return e
}

func (finder Finder) ofFault(f decide.Refutation) core {
	e := core{culprit: *f.Fault.Culprit, shown: f.Fault.Steps(), fault: f.Fault}
	if len(f.Steps) <= 2*decide.Tiny { // what was allowed takes a search
		e.near = finder.upTo(f.Steps, e.culprit, plan.RealTime)
	}
	return e
}

// fewestValues drops whole values, and then single steps that only look. Neither can make a legal
// history of a collection or a register illegal.
func (finder Finder) fewestValues(steps []plan.Step) []plan.Step {
	object, _ := finder.ContainerOf(steps)
	var fixed, pendingRemovals []plan.Step
	var groups [][]plan.Step
	groupOf := map[history.Value]int{}
	for _, s := range steps {
		switch u := object.Use(&s); {
		case !u.HasValue && u.Kind == monitor.Remove:
			pendingRemovals = append(pendingRemovals, s)
		case u.HasValue && slices.Contains(object.Permanent(), u.Value):
			fixed = append(fixed, s)
		case u.HasValue && groupOf[u.Value] > 0:
			groups[groupOf[u.Value]-1] = append(groups[groupOf[u.Value]-1], s)
		default:
			groups = append(groups, []plan.Step{s})
			if u.HasValue {
				groupOf[u.Value] = len(groups)
			}
		}
	}
	violated := func(parts ...[]plan.Step) bool {
		return finder.trial(plan.InPlanOrder(parts...), plan.RealTime) == decide.Violated
	}
	groups = minimize(finder, groups, func(fewer [][]plan.Step) bool { return violated(pendingRemovals, fixed, slices.Concat(fewer...)) })
	steps = slices.Concat(append(groups, fixed)...)

	looks := func(s *plan.Step) bool { u := object.Use(s); return u.Kind == monitor.Look || u.Kind == monitor.Empty }
	fixed = plan.Filter(steps, func(s *plan.Step) bool { return !looks(s) })
	steps = plan.InPlanOrder(fixed, minimize(finder, plan.Filter(steps, looks), func(fewer []plan.Step) bool {
		return violated(pendingRemovals, fixed, fewer)
	}))

	// Pending removals matter only if there is something left for them to take, in time.
	left, end := len(object.Initial), steps[0].Call
	for i := range steps {
		if u := object.Use(&steps[i]); u.Kind == monitor.Add {
			left++
		} else if u.Kind == monitor.Remove {
			left--
		}
		if !steps[i].Optional() {
			end = max(end, steps[i].Return)
		}
	}
	return plan.InPlanOrder(steps, plan.Filter(pendingRemovals, func(s *plan.Step) bool { return left > 0 && s.Call <= end }))
}

// fewestSteps returns steps that have no legal order, whichever of the others take effect too. To
// drop a step outright could itself make a violation; to leave it to the search cannot.
func (finder Finder) fewestSteps(e core) []plan.Step {
	fixed := func(s *plan.Step) bool { return s.Index == e.culprit.Index || s.Anchor }
	suffice := func(fewer []plan.Step) bool {
		kept := plan.IndexesOf(fewer)
		var loose []plan.Step
		for _, s := range e.near {
			s.Skippable = !s.Optional() && !fixed(&s) && !kept[s.Index]
			if !s.Skippable || !finder.Inert(&s) {
				loose = append(loose, s)
			}
		}
		return finder.trial(loose, e.rule) == decide.Violated
	}
	needed := plan.Filter(e.near, func(s *plan.Step) bool { return !fixed(s) && !s.Optional() && !s.Skippable })
	if len(e.near) <= longestMinimized {
		needed = minimize(finder, needed, suffice)
	} else if changes := plan.Filter(needed, func(s *plan.Step) bool { return !finder.Inert(s) }); suffice(changes) {
		needed = changes
	}
	return plan.InPlanOrder(needed, plan.Filter(e.near, fixed))
}

// withContext adds the steps without which the needed ones would seem to fail for another reason,
// such as the write of a value that one of them read.
func (finder Finder) withContext(e core, needed []plan.Step) []plan.Step {
	has := plan.IndexesOf(needed)
	innocent := slices.Clone(needed)
	innocent[slices.IndexFunc(innocent, func(s plan.Step) bool { return s.Index == e.culprit.Index })].MakeOptional(e.rule)
	others := plan.Filter(e.near, func(s *plan.Step) bool { return !has[s.Index] && !finder.Inert(s) })
	if len(e.near) > longestMinimized {
		return plan.InPlanOrder(needed, others)
	}
	return plan.InPlanOrder(needed, minimize(finder, others, func(fewer []plan.Step) bool {
		return finder.trial(plan.InPlanOrder(innocent, fewer), e.rule) == decide.Holds
	}))
}
