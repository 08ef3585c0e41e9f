package properties

import (
	"errors"
	"fmt"

	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/properties/internal/wording"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Judge decides one property of one specification. It can judge any number of histories, but only
// one at a time.
type Judge struct {
	spec     *spec.Spec
	property Property
	limits   Limits
	decider  *decide.Decider
	// brokeRule is set if the latest history has a legal order, but breaks a rule of the specification.
	brokeRule bool
}

// Limits bound the work of a [Judge] on one history. Past them its verdict is [Undecided].
type Limits struct {
	// States is how many states it may visit. The default is two million.
	States int64
	// Poll, if set, is called every few states, with their number; false ends the work. It may be
	// called from another goroutine, but never from two at once.
	Poll func(states int) bool
}

const defaultStates = 2_000_000

// SetLimits replaces the judge's limits.
func (j *Judge) SetLimits(limits Limits) {
	j.limits = limits
	if limits.States <= 0 {
		j.limits.States = defaultStates
	}
}

// NewJudge returns a judge of the property, or an error if the specification cannot have it.
func NewJudge(s *spec.Spec, p Property) (*Judge, error) {
	if s == nil {
		return nil, errors.New("there is no specification: pass one, such as spec.Queue")
	}
	if err := s.Err(); err != nil {
		return nil, err
	}
	if err := applies(s, p); err != nil {
		return nil, err
	}
	return &Judge{spec: s, property: p, limits: Limits{States: defaultStates}, decider: decide.New(s, plan.Property(p))}, nil
}

func applies(s *spec.Spec, p Property) error {
	switch {
	case p == Default(s):
		return nil
	case s.IsTask():
		return fmt.Errorf("%s is a task, which is judged by its own conditions and cannot be %q: "+
			"leave the property out", s.Name(), p)
	case s.IsTransactional():
		return fmt.Errorf("%s is judged a transaction at a time and cannot be %q: use %q", s.Name(), p, Opaque)
	}
	switch p {
	case Sequential, Quiescent, Points:
		return nil
	case Regular, Safe:
		if !semantics.IsRegister(s) {
			return fmt.Errorf("only a register can be %s, and %s is none (it needs a Read(), and a Write(v) that "+
				"replaces the state): use %q, %q or %q", p, s.Name(), Linearizable, Sequential, Quiescent)
		}
		return nil
	case Opaque:
		return fmt.Errorf("only transactions can be opaque, and %s has none: use the spec %q, or the property %q",
			s.Name(), spec.Transactions.Name(), Linearizable)
	default:
		return fmt.Errorf("there is no property %q: use %s, %s, %s, %s, %s, %s or %s",
			p, Linearizable, Sequential, Quiescent, Regular, Safe, Opaque, Points)
	}
}

// rescue turns a panic into an error, so that a faulty specification cannot crash its caller.
func (j *Judge) rescue(err *error) {
	switch cause := recover().(type) {
	case nil:
	case plan.BadHistory:
		*err = cause.Err
	default:
		if j.spec.Origin() != nil {
			*err = fmt.Errorf("the judge of the built-in spec %s panicked, which is a bug in interleave: %v", j.spec.Name(), cause)
			return
		}
		*err = fmt.Errorf("spec %s panicked: %v: a specification must handle every call in every state, "+
			"even one that no correct object reaches", j.spec.Name(), cause)
	}
}

func (j *Judge) resetBudget() {
	j.decider.Reset(search.Budget{States: j.limits.States, Poll: j.limits.Poll})
}

// Decide tells whether the history has the property. It neither keeps nor changes h. An error means
// that the specification is faulty, or that the history is not one of its histories.
func (j *Judge) Decide(h *history.History) (verdict Verdict, err error) {
	defer j.rescue(&err)
	verdict.Outcome, j.brokeRule = Undecided, false
	j.resetBudget()
	switch broken, outcome := j.decider.Decide(h); outcome {
	case decide.Violated:
		return Verdict{Outcome: Violated, Property: broken}, nil
	case decide.Undecided:
		if s := decide.UntriedResults(j.decider.Steps); s != nil && j.decider.Budget.States >= 0 {
			return Verdict{Outcome: Undecided, Reason: j.spec.Format(s.Op) + " has not returned, and a model of porcupine's " +
				"cannot tell which results it may have: no legal order was found without them"}, nil
		}
		return Verdict{Outcome: Undecided, Reason: fmt.Sprintf("the judge reached its limit of %d states, or was "+
			"stopped, before it had found a legal order or ruled one out", j.limits.States)}, nil
	}
	if culprit, _ := j.spec.CheckRule(h); culprit >= 0 && j.property != Sequential {
		j.brokeRule = true
		return Verdict{Outcome: Violated, Property: string(j.property)}, nil
	}
	return Verdict{}, nil
}

// Finding is all that a judge can say of a history.
type Finding struct {
	Verdict Verdict
	// Method names the algorithms that reached the verdict.
	Method string
	// Explanation is set if the history is violated.
	Explanation Explanation
	// Lead may be set if the history is undecided. It says what is suspected, and how to find out.
	Lead string
}

// Examine is Decide and, for a violation, Explain, without doing the same work twice.
func (j *Judge) Examine(h *history.History) (f Finding, err error) {
	defer j.rescue(&err)
	f.Explanation.Culprit = -1
	f.Verdict, err = j.Decide(h)
	if err != nil {
		return f, err
	}
	f.Method = wording.Methods(j.decider.Methods)
	if object := j.decider.Suspect; object != nil && f.Verdict.Outcome == Undecided {
		f.Lead = fmt.Sprintf("In a few trials the spec behaved like the built-in %s, by which this history is a violation. That proves "+
			"nothing of your spec; if it is meant to be that object, judge the history by the built-in one.", object.Name())
	}
	if j.brokeRule {
		culprit, reason := j.spec.CheckRule(h)
		f.Explanation = Explanation{Culprit: culprit, Reason: reason, Evidence: []int{culprit}}
	} else if f.Verdict.Outcome == Violated {
		f.Explanation = j.explain(h, plan.Property(f.Verdict.Property))
	}
	return f, nil
}

// Explain says why a history that Decide found violated is so. It may be slow.
func (j *Judge) Explain(h *history.History) Explanation {
	f, err := j.Examine(h)
	if err != nil {
		return Explanation{Culprit: -1, Reason: err.Error()}
	}
	return f.Explanation
}
