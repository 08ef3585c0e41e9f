package shrink

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// Schedule returns the violation with the fewest switches that it can find. It is for a body, whose workload cannot shrink.
func (s *Shrinker) Schedule(found *search.Finding) *search.Finding {
	s.worker, s.best = s.Pool.First(), found
	s.worker.Wanted = found.Property
	defer func() { s.worker.Wanted = "" }()
	first := &strategy.Outlining{Source: &strategy.Replay{Record: found.Record}}
	if s.outlined(first) == nil {
		return found
	}
	t := &thinner{Shrinker: s, outline: first.Taken}
	for t.improved = true; t.improved && !s.done(); {
		t.improved = false
		t.cutTail()
		t.inChunks(legsOf, runOn)
		t.inChunks(legsOf, postpone)
		t.inChunks(legsOf, runLast)
		t.inChunks(func(o strategy.Outline) int { return len(o.Answers) }, answerPlainly)
	}
	s.searchByPreemptions()
	return s.best
}

func (s *Shrinker) outlined(o *strategy.Outlining) *search.Finding {
	var result search.Result
	s.worker.Begin(s.best.Workload, true, &result)
	s.worker.Try(o, &result)
	s.spent.Add(&result.Tally)
	if result.Finding == nil || result.Finding.Kind != run.Violated {
		return nil
	}
	return result.Finding
}

// thinner takes switches out of a schedule, many at a time where it can.
type thinner struct {
	*Shrinker
	outline  strategy.Outline
	improved bool
}

func legsOf(o strategy.Outline) int { return len(o.Legs) }

// weight counts a preemption twice, since a thread that runs on often leads to fewer switches only in a later pass.
func weight(o strategy.Outline) int {
	n := len(o.Legs)
	for _, leg := range o.Legs {
		if leg.Preempted {
			n++
		}
	}
	return n
}

func (t *thinner) try(plan strategy.Outline) bool {
	if t.done() {
		return false
	}
	o := &strategy.Outlining{Plan: plan}
	found, best := t.outlined(o), t.outline
	if found == nil || cmp.Or(weight(o.Taken)-weight(best), len(o.Taken.Answers)-len(best.Answers), o.Taken.Turns-best.Turns) >= 0 {
		return false
	}
	t.outline, t.improved = o.Taken, true
	return t.accept(found)
}

// cutTail follows only a beginning of the schedule, as short a one as will do.
func (t *thinner) cutTail() {
	for kept := 0; kept < len(t.outline.Legs); kept += kept/2 + 1 {
		if t.try(strategy.Outline{Legs: t.outline.Legs[:kept], Answers: t.outline.Answers}) {
			return
		}
	}
}

// An edit changes the items of an outline from one index up to another, and reports whether that makes a difference.
type edit func(o *strategy.Outline, from, to int) bool

// inChunks tries the edit on all items, then on each half, and so on down to each one.
func (t *thinner) inChunks(count func(strategy.Outline) int, change edit) {
	for size := count(t.outline); size > 0 && !t.done(); size /= 2 {
		for from := 0; from < count(t.outline) && !t.done(); {
			plan := strategy.Outline{Legs: slices.Clone(t.outline.Legs), Answers: slices.Clone(t.outline.Answers)}
			if !change(&plan, from, min(from+size, count(plan))) || !t.try(plan) {
				from += size
			}
		}
	}
}

// runOn lets threads go on where they were preempted.
func runOn(o *strategy.Outline, from, to int) (changed bool) {
	for i := from; i < to; i++ {
		changed = changed || o.Legs[i].Preempted
		o.Legs[i].Preempted = false
	}
	return changed
}

// postpone leaves turns to their threads' next legs.
func postpone(o *strategy.Outline, from, to int) bool {
	o.Legs = slices.Delete(o.Legs, from, to)
	return true
}

// runLast keeps threads from running until no other can.
func runLast(o *strategy.Outline, from, to int) bool {
	held := map[uint64]bool{}
	for _, leg := range o.Legs[from:to] {
		held[leg.Thread] = true
	}
	before := len(o.Legs)
	o.Legs = append(o.Legs[:from], slices.DeleteFunc(o.Legs[from:], func(leg strategy.Leg) bool { return held[leg.Thread] })...)
	return before-len(o.Legs) > to-from
}

func answerPlainly(o *strategy.Outline, from, to int) bool {
	o.Answers = slices.Delete(o.Answers, from, to)
	return true
}
