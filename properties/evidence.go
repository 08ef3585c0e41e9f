package properties

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// evidence is a violation, cut down.
type evidence struct {
	rule    rule
	culprit step
	// shown are the steps that show the violation. They have the times of the plan.
	shown []step
	// near are the steps among which the culprit was found to have no place.
	near    []step
	byValue bool
	surplus *surplus
}

// longestMinimized is the most steps that are worth trying to drop one by one. If more are left with no
// anchor among them, as with a counter, nearly all are needed.
const longestMinimized = 4096

// trialStates is how many states one try at a smaller violation may take.
const trialStates = 20_000

func (j *Judge) trial(steps []step, r rule) Outcome {
	return j.within(trialStates+8*int64(len(steps)), func() Outcome { return j.order(steps, r) })
}

// minimize returns as few of the items as it can for which the test still passes. It drops halves,
// then quarters and so on, so that a few among many are found in a few tries each.
func minimize[T any](j *Judge, items []T, test func([]T) bool) []T {
	for size, dropped := len(items), false; size > 0; {
		for end := len(items); end > 0 && j.budget.States > 0; end -= size {
			rest := slices.Concat(items[:max(0, end-size)], items[end:])
			if j.budget.States -= int64(len(rest)); test(rest) {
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

// inReturnOrder orders steps by when their results became known.
func inReturnOrder(a, b step) int {
	return cmp.Or(cmp.Compare(a.ret, b.ret), cmp.Compare(a.op.Return, b.op.Return), cmp.Compare(a.index, b.index))
}

// upTo returns the steps as they stood when last returned: the later ones need not have happened.
func (j *Judge) upTo(steps []step, last step, r rule) (prefix []step) {
	for _, s := range steps {
		if r != programOrder && s.call > last.ret {
			break
		}
		if !s.optional() && inReturnOrder(s, last) > 0 {
			s.waive(r)
		}
		if !s.optional() && !s.skippable || !j.inert(&s) {
			prefix = append(prefix, s)
		}
	}
	return prefix
}

// waive lets the step have no effect.
func (s *step) waive(r rule) {
	if s.skippable = r == programOrder; !s.skippable {
		s.ret = history.Never
	}
}

// firstToFail returns the step at whose return the refuted steps first have no legal order.
func (j *Judge) firstToFail(f refutation) step {
	returns := keep(f.steps, func(s *step) bool { return !s.optional() && !s.skippable })
	slices.SortFunc(returns, inReturnOrder)
	low, high := 0, len(returns)-1
	probe := func(i int) {
		switch {
		case i < low || i >= high:
		case j.trial(j.upTo(f.steps, returns[i], f.rule), f.rule) == Violated:
			high = i
		default:
			low = i + 1
		}
	}
	if past := slices.IndexFunc(returns, func(s step) bool { return s.ret > f.blocked }); past > 0 {
		high = past - 1
	}
	if f.blocked != history.Never {
		probe(high - 1)
	}
	for low < high {
		probe((low + high) / 2)
	}
	return returns[high]
}

// cutDown finds the few steps that show the violation that was last found.
func (j *Judge) cutDown() evidence {
	f := j.refuted
	if f.rule == realTime && f.whole {
		was := j.thorough
		j.thorough = true // its keys and values may tell more than the search did
		if j.trial(f.steps, realTime) == Violated {
			f = j.refuted
		}
		j.thorough = was
	}
	if f.byValue {
		f.steps = j.fewestValues(f.steps)
		return evidence{rule: f.rule, culprit: j.firstToFail(f), shown: f.steps, near: f.steps, byValue: true}
	}
	if f.rule == realTime && f.blocked == history.Never {
		if outcome, blocked := j.searchPiece(f.steps, trialStates); outcome == Violated {
			f.blocked = blocked
		}
	}
	e := evidence{rule: f.rule, culprit: j.firstToFail(f)}
	e.near = j.upTo(f.steps, e.culprit, f.rule)
	if f.rule == realTime && len(e.near) > tiny {
		if window := j.narrow(e.near, e.culprit.ret, trialStates); window != nil {
			e.culprit = j.firstToFail(refutation{steps: window, blocked: e.culprit.ret})
			e.near = j.upTo(window, e.culprit, realTime)
		}
	}
	if len(e.near) > 2*tiny && f.rule == realTime {
		if e.surplus = j.surplus(&e.culprit); e.surplus != nil {
			e.shown = e.surplus.unmatched
			return e
		}
	}
	e.shown = j.withContext(e, j.fewestSteps(e))
	return e
}

// surplus is an object with two states that has left one of them more often than it can have got there.
type surplus struct {
	left, entered int
	// unmatched are the last of the steps that left it. The rest pair off with those that entered it.
	unmatched []step
}

// surplus counts the changes to a mutex, or a key of a set, up to the culprit's return. In a long
// queue for a lock every one of them is needed to show that there is one too many.
func (j *Judge) surplus(culprit *step) *surplus {
	steps := placeOf(j.steps, culprit)
	c, ok := j.cellOf(steps)
	if !ok || c.origin != spec.Mutex && c.origin != spec.Set || !effectOf(c.origin, culprit).sets {
		return nil
	}
	state, s := effectOf(c.origin, culprit).seen, &surplus{}
	leaving := keep(steps, func(other *step) bool {
		e := effectOf(c.origin, other)
		if e.sets && e.left == state && other.call <= culprit.ret {
			s.entered++
		}
		return e.sets && e.seen == state && inReturnOrder(*other, *culprit) <= 0
	})
	slices.SortFunc(leaving, inReturnOrder)
	s.left, s.unmatched = len(leaving), leaving[min(s.entered, len(leaving)):]
	if len(s.unmatched) == 0 || len(s.unmatched) == 1 && c.initial == state {
		return nil
	}
	return s
}

// fewestValues drops whole values, and then single steps that only look. Neither can make a legal
// history of a collection or a register illegal.
func (j *Judge) fewestValues(steps []step) []step {
	object, _ := j.valuedOf(steps)
	var fixed, takers []step
	var groups [][]step
	groupOf := map[history.Value]int{}
	for _, s := range steps {
		switch u := object.use(&s); {
		case !u.hasValue && u.kind == monitor.Remove:
			takers = append(takers, s)
		case u.hasValue && slices.Contains(object.permanent(), u.value):
			fixed = append(fixed, s)
		case u.hasValue && groupOf[u.value] > 0:
			groups[groupOf[u.value]-1] = append(groups[groupOf[u.value]-1], s)
		default:
			if groups = append(groups, []step{s}); u.hasValue {
				groupOf[u.value] = len(groups)
			}
		}
	}
	violated := func(parts ...[]step) bool { return j.trial(inPlanOrder(parts...), realTime) == Violated }
	groups = minimize(j, groups, func(fewer [][]step) bool { return violated(takers, fixed, slices.Concat(fewer...)) })
	steps = slices.Concat(append(groups, fixed)...)

	looks := func(s *step) bool { u := object.use(s); return u.kind == monitor.Look || u.kind == monitor.Empty }
	fixed = keep(steps, func(s *step) bool { return !looks(s) })
	steps = inPlanOrder(fixed, minimize(j, keep(steps, looks), func(fewer []step) bool {
		return violated(takers, fixed, fewer)
	}))

	// Pending removals matter only if there is something left for them to take, in time.
	left, end := len(object.initial), steps[0].call
	for i := range steps {
		if u := object.use(&steps[i]); u.kind == monitor.Add {
			left++
		} else if u.kind == monitor.Remove {
			left--
		}
		if !steps[i].optional() {
			end = max(end, steps[i].ret)
		}
	}
	return inPlanOrder(steps, keep(takers, func(s *step) bool { return left > 0 && s.call <= end }))
}

func inPlanOrder(parts ...[]step) []step {
	steps := slices.Concat(parts...)
	slices.SortFunc(steps, func(a, b step) int { return cmp.Or(cmp.Compare(a.call, b.call), cmp.Compare(a.index, b.index)) })
	return steps
}

func indexesOf(steps []step) map[int32]bool {
	set := make(map[int32]bool, len(steps))
	for _, s := range steps {
		set[s.index] = true
	}
	return set
}

// fewestSteps returns steps that have no legal order, whichever of the others take effect too. To
// drop a step outright could itself make a violation; to leave it to the search cannot.
func (j *Judge) fewestSteps(e evidence) []step {
	fixed := func(s *step) bool { return s.index == e.culprit.index || s.anchor }
	suffice := func(fewer []step) bool {
		kept := indexesOf(fewer)
		var loose []step
		for _, s := range e.near {
			s.skippable = !s.optional() && !fixed(&s) && !kept[s.index]
			if !s.skippable || !j.inert(&s) {
				loose = append(loose, s)
			}
		}
		return j.trial(loose, e.rule) == Violated
	}
	needed := keep(e.near, func(s *step) bool { return !fixed(s) && !s.optional() && !s.skippable })
	if len(e.near) <= longestMinimized {
		needed = minimize(j, needed, suffice)
	} else if changes := keep(needed, func(s *step) bool { return !j.inert(s) }); suffice(changes) {
		needed = changes
	}
	return inPlanOrder(needed, keep(e.near, fixed))
}

// withContext adds the steps without which the needed ones would seem to fail for another reason,
// such as the write of a value that one of them read.
func (j *Judge) withContext(e evidence, needed []step) []step {
	has := indexesOf(needed)
	innocent := slices.Clone(needed)
	innocent[slices.IndexFunc(innocent, func(s step) bool { return s.index == e.culprit.index })].waive(e.rule)
	others := keep(e.near, func(s *step) bool { return !has[s.index] && !j.inert(s) })
	if len(e.near) > longestMinimized {
		return inPlanOrder(needed, others)
	}
	return inPlanOrder(needed, minimize(j, others, func(fewer []step) bool {
		return j.trial(inPlanOrder(innocent, fewer), e.rule) == Holds
	}))
}
