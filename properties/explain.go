package properties

import (
	"github.com/interleave/interleave/properties/internal/evidence"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/wording"
	"github.com/interleave/interleave/spec/history"
)

// explainStates is how many states an explanation may take. Past them it is longer, but still true.
const explainStates = 2_000_000

// explain accounts for the violation that Decide has just found.
func (j *Judge) explain(h *history.History, broken plan.Property) Explanation {
	d := j.decider
	d.Budget.Grant(explainStates + 2*int64(len(h.Ops)) - d.Budget.States)
	e, ok := j.explainByAnalogue(h, broken)
	if ok {
		return e
	}
	d.Explaining = true
	find, tell := evidence.Finder{Decider: d}, wording.Recording{Object: &d.Object, Property: d.Property, H: h, Own: j.spec}
	switch stray := plan.StrayPoint(h); {
	case j.spec.IsTask():
		e := Explanation{Culprit: -1}
		_, e.Reason = j.spec.CheckTask(h)
		for i := range h.Ops {
			e.Evidence = append(e.Evidence, i)
		}
		return e
	case broken == plan.Opaque:
		return Explanation(tell.Opacity(find.OfOpacity()))
	case broken == plan.Regular || broken == plan.Safe:
		return Explanation(tell.Read(find.OfRead()))
	case broken == plan.Points && stray >= 0:
		return Explanation(tell.StrayPoint(stray))
	case broken == plan.Points:
		d.Order(d.Plan(h, plan.Points), plan.RealTime) // Decide ended on the plan without points
	}
	return Explanation(tell.Order(find.OfOrder(broken), broken))
}

// explainByAnalogue is for a user's specification that behaves like a built-in one.
func (j *Judge) explainByAnalogue(h *history.History, broken plan.Property) (Explanation, bool) {
	if broken != plan.Linearizable && broken != plan.Quiescent {
		return Explanation{}, false
	}
	analogue, proved := j.decider.Analogue()
	if analogue == nil {
		return Explanation{}, false
	}
	analogue.Budget, analogue.Explaining = j.decider.Budget, true
	tell := wording.Recording{Object: &analogue.Object, Property: analogue.Property, H: h, Own: j.spec}
	e := tell.Order(evidence.Finder{Decider: analogue}.OfOrder(broken), broken)
	return Explanation(e), proved || j.decider.Confirms(e.Evidence)
}
