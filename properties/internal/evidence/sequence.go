package evidence

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
)

// lastOfSequence returns the last few steps on a queue or a stack, if they are illegal whatever it held.
func (finder Finder) lastOfSequence(e core) []plan.Step {
	const longest = 1024
	for n := 4; n < min(longest, len(e.near)) && finder.Budget.States > 0; n *= 2 {
		start := min(e.near[len(e.near)-n].Call, e.culprit.Call)
		window := plan.Filter(e.near, func(s *plan.Step) bool { return s.Return >= start })
		// A step that is not kept, or began earlier, need have no effect from the start on.
		suffice := func(kept []plan.Step) bool {
			isKept, loose := plan.IndexesOf(kept), slices.Clone(window)
			for i := range loose {
				s := &loose[i]
				s.Skippable = !s.Optional() && !isKept[s.Index] && s.Index != e.culprit.Index
			}
			return finder.RefutesWhateverIsHeld(plan.Filter(loose, func(s *plan.Step) bool { return !s.Skippable || !finder.Inert(s) }))
		}
		needed := plan.Filter(window, func(s *plan.Step) bool {
			return s.Call >= start && !s.Optional() && !s.Skippable && s.Index != e.culprit.Index
		})
		if suffice(needed) {
			return plan.InPlanOrder(minimize(finder, needed, suffice), []plan.Step{e.culprit})
		}
	}
	return nil
}
