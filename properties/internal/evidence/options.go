package evidence

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Options is what the culprit could have done.
type Options struct {
	// Known is set if allowed is complete.
	Known   bool
	Allowed []history.Value
	// Nearest holds results to compare a long one with.
	Nearest []history.Value
	// Whys are the specification's words for refusing the result, in the states where it was tried.
	Whys []string
}

// optionsOf watches a search try the culprit in every state that it can meet, and then tests each
// result that it saw.
func (finder Finder) optionsOf(v *Violation, e core) (o Options) {
	const longest, most = 4096, 24
	if len(v.All) > longest || e.near == nil || v.Culprit.Def.Modelled || e.byValue && overlaps(v.All) > 2*decide.Tiny { // no search gets through such a queue
		return o
	}
	prefix, watched := finder.upTo(v.All, *v.Culprit, v.Rule), e.near
	if e.rule != plan.RealTime || !slices.ContainsFunc(e.near, func(s plan.Step) bool { return s.Anchor }) {
		watched = prefix
	}
	seen := map[history.Value]bool{}
	finder.WatchSteps(func(s *plan.Step, state spec.State, moves []spec.Transition) {
		if s.Index != v.Culprit.Index || len(o.Nearest) > most {
			return
		}
		if why := s.Def.Why(state, s.Op.Arg, s.Op.Result); len(o.Whys) < 2 && !slices.Contains(o.Whys, why) {
			o.Whys = append(o.Whys, why)
		}
		for _, move := range moves {
			if !seen[move.Result] {
				seen[move.Result], o.Nearest = true, append(o.Nearest, move.Result)
			}
		}
	})
	defer finder.WatchSteps(nil)
	outcome := finder.Within(trialStates/4, func() decide.Outcome { _, outcome := finder.SearchAll(watched, v.Rule, nil); return outcome })
	finder.WatchSteps(nil)
	if outcome != decide.Violated || len(o.Nearest) > most {
		return o
	}
	at := slices.IndexFunc(prefix, func(s plan.Step) bool { return s.Index == v.Culprit.Index })
	if at < 0 || v.Culprit.AnyResult {
		return o
	}
	other := *v.Culprit.Op
	prefix[at].Op = &other
	for _, other.Result = range o.Nearest {
		switch finder.trial(prefix, v.Rule) {
		case decide.Holds:
			o.Allowed = append(o.Allowed, other.Result)
		case decide.Undecided:
			return Options{Nearest: o.Nearest, Whys: o.Whys}
		case decide.Violated:
		}
	}
	o.Known = true
	if len(o.Allowed) > 0 {
		o.Nearest = o.Allowed
	}
	return o
}

// overlaps counts the steps that have not returned when the next one is called.
func overlaps(steps []plan.Step) (count int) {
	for i := 1; i < len(steps); i++ {
		if steps[i-1].Return >= steps[i].Call {
			count++
		}
	}
	return count
}
