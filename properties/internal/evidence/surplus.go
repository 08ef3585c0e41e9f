package evidence

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
)

// Surplus is an object with two states that has left one of them more often than it can have got there.
type Surplus struct {
	Left, Entered int
	// unmatched are the last of the steps that left it. The rest pair off with those that entered it.
	unmatched []plan.Step
}

// surplus counts the changes to a mutex, or a key of a set, up to the culprit's return. In a long
// queue for a lock every one of them is needed to show that there is one too many.
func (finder Finder) surplus(culprit *plan.Step) *Surplus {
	steps := plan.PlaceOf(finder.Steps, culprit)
	c, ok := finder.CellOf(steps)
	if !ok || c.Origin != spec.Mutex && c.Origin != spec.Set || !semantics.EffectOf(c.Origin, culprit).Sets {
		return nil
	}
	state, s := semantics.EffectOf(c.Origin, culprit).Seen, &Surplus{}
	leaving := plan.Filter(steps, func(other *plan.Step) bool {
		e := semantics.EffectOf(c.Origin, other)
		if e.Sets && e.Left == state && other.Call <= culprit.Return {
			s.Entered++
		}
		return e.Sets && e.Seen == state && plan.InReturnOrder(*other, *culprit) <= 0
	})
	slices.SortFunc(leaving, plan.InReturnOrder)
	s.Left, s.unmatched = len(leaving), leaving[min(s.Entered, len(leaving)):]
	if len(s.unmatched) == 0 || len(s.unmatched) == 1 && c.Initial == state {
		return nil
	}
	return s
}
