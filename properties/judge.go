package properties

import (
	"errors"
	"fmt"

	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// defaultStates is how many states a judge visits for one history before it gives up.
const defaultStates = 2_000_000

// Judge decides one property of one specification. It can judge any number of histories, but only
// one at a time.
type Judge struct {
	spec     *spec.Spec
	property Property
	budget   search.Budget

	steps    []step
	machine  machine
	searcher search.Searcher[spec.State]
	writes   writeLog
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
	return &Judge{spec: s, property: p, machine: machine{Spec: s}}, nil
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
		if !isRegister(s) {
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

// badHistory is what a judge panics with when the history, not the specification, is at fault.
type badHistory struct{ error }

func refuse(format string, args ...any) { panic(badHistory{fmt.Errorf(format, args...)}) }

// rescue turns a panic into an error, so that a faulty specification cannot crash its caller.
func (j *Judge) rescue(err *error) {
	switch cause := recover().(type) {
	case nil:
	case badHistory:
		*err = cause.error
	default:
		*err = fmt.Errorf("spec %s panicked: %v: a specification must handle every call in every state, "+
			"even one that no correct object reaches", j.spec.Name(), cause)
	}
}

func (j *Judge) refill() { j.budget = search.Budget{States: defaultStates} }

// Decide tells whether the history has the property. It neither keeps nor changes h. An error means
// that the specification is faulty, or that the history is not one of its histories.
func (j *Judge) Decide(h *history.History) (verdict Verdict, err error) {
	defer j.rescue(&err)
	verdict.Outcome = Undecided
	j.refill()
	broken, outcome := j.decide(h)
	switch outcome {
	case Violated:
		return Verdict{Outcome: Violated, Property: broken}, nil
	case Undecided:
		return Verdict{Outcome: Undecided, Reason: fmt.Sprintf(
			"the judge visited %d states and had neither found a legal order nor ruled one out", defaultStates)}, nil
	default:
		return Verdict{}, nil
	}
}

func (j *Judge) decide(h *history.History) (broken string, outcome Outcome) {
	switch p := j.property; {
	case j.spec.IsTask():
		if broken, _ = j.spec.CheckTask(h); broken != "" {
			return broken, Violated
		}
		return "", Holds
	case p == Opaque:
		return string(p), j.opaque(h)
	case p == Regular || p == Safe:
		if j.firstBadRead(h) != nil {
			return string(p), Violated
		}
		return "", Holds
	}
	outcome = j.order(j.plan(h, j.property), j.property)
	if outcome == Violated && j.property == Points && j.order(j.plan(h, Linearizable), Linearizable) == Violated {
		return string(Linearizable), Violated
	}
	return string(j.property), outcome
}

// MayWait reports whether the stuck operations, which are pending and can never return, are right
// to wait: whether the rest of the history has a legal order that ends in a state in which the
// specification makes every one of them wait. For tasks and transactions that is never so.
func (j *Judge) MayWait(h *history.History, stuck []int) (may bool, err error) {
	defer j.rescue(&err)
	if j.spec.IsTask() || j.spec.IsTransactional() || j.property == Regular || j.property == Safe {
		return false, nil
	}
	j.refill()
	switch j.mayWait(h, stuck) {
	case Undecided:
		return false, fmt.Errorf("the judge visited %d states and could not tell whether the operations may wait: "+
			"use a smaller workload", defaultStates)
	case Violated:
		return false, nil
	default:
		return true, nil
	}
}

// Explain says why a history that Decide found violated is so. It may be slow.
func (j *Judge) Explain(h *history.History) (e Explanation) {
	var err error
	defer func() {
		if err != nil {
			e = Explanation{Culprit: -1, Reason: err.Error()}
		}
	}()
	defer j.rescue(&err)
	j.refill()
	if j.spec.IsTask() {
		_, reason := j.spec.CheckTask(h)
		return Explanation{Culprit: -1, Reason: reason}
	}
	return Explanation{Culprit: -1, Reason: "No order of the operations that the property permits is legal."}
}

// Witness returns, for a linearizable history, a time for each operation at which it can have taken
// effect, or 0 if it took none. Times may be shared: no other integer need lie between two events.
func (j *Judge) Witness(h *history.History) (points []int64, ok bool) {
	defer j.rescue(new(error))
	if j.spec.IsTask() || j.spec.IsTransactional() {
		return nil, false
	}
	j.refill()
	return j.witness(h)
}
