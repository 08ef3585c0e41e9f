package properties

import (
	"errors"
	"fmt"

	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Judge decides one property of one specification. It can judge any number of histories, but only
// one at a time.
type Judge struct {
	spec     *spec.Spec
	property Property
	limits   Limits
	// thorough sends even tiny histories the way of long ones.
	thorough   bool
	explaining bool

	budget  search.Budget
	methods method
	refuted refutation

	// The rest is memory that one history leaves for the next to use.
	steps    []step
	latest   []int32
	machine  machine
	searcher search.Searcher[spec.State]
	prefix   prefixCache
	writes   writeLog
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
	if j.limits = limits; limits.States <= 0 {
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
	return &Judge{spec: s, property: p, limits: Limits{States: defaultStates}, machine: machine{Spec: s}}, nil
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
		if j.spec.Origin() != nil {
			*err = fmt.Errorf("the judge of the built-in spec %s panicked, which is a bug in interleave: %v", j.spec.Name(), cause)
			return
		}
		*err = fmt.Errorf("spec %s panicked: %v: a specification must handle every call in every state, "+
			"even one that no correct object reaches", j.spec.Name(), cause)
	}
}

func (j *Judge) refill() {
	j.budget, j.methods = search.Budget{States: j.limits.States, Poll: j.limits.Poll}, 0
	j.explaining = false
}

// within does the work with no more than the given number of the budget's states.
func (j *Judge) within(states int64, work func() Outcome) Outcome {
	reserve := max(0, j.budget.States-states)
	j.budget.States -= reserve
	outcome := work()
	j.budget.Grant(reserve)
	return outcome
}

// Decide tells whether the history has the property. It neither keeps nor changes h. An error means
// that the specification is faulty, or that the history is not one of its histories.
func (j *Judge) Decide(h *history.History) (verdict Verdict, err error) {
	defer j.rescue(&err)
	verdict.Outcome = Undecided
	j.refill()
	switch broken, outcome := j.decide(h); outcome {
	case Violated:
		return Verdict{Outcome: Violated, Property: broken}, nil
	case Undecided:
		return Verdict{Outcome: Undecided, Reason: fmt.Sprintf("the judge reached its limit of %d states, or was "+
			"stopped, before it had found a legal order or ruled one out", j.limits.States)}, nil
	default:
		return Verdict{}, nil
	}
}

func (j *Judge) decide(h *history.History) (broken string, outcome Outcome) {
	switch p := j.property; {
	case j.spec.IsTask():
		j.methods |= byConditions
		if broken, _ = j.spec.CheckTask(h); broken != "" {
			return broken, Violated
		}
		return "", Holds
	case p == Opaque:
		return string(p), j.opaqueUntil(j.plan(h, p), history.Never)
	case p == Regular || p == Safe:
		_, outcome = j.firstBadRead(j.plan(h, p))
		return string(p), outcome
	case p == Points:
		return j.decidePoints(h)
	default:
		steps := j.plan(h, p)
		return string(p), j.order(steps, j.ruleFor(steps, p))
	}
}

func (j *Judge) decidePoints(h *history.History) (broken string, outcome Outcome) {
	if outcome = Violated; strayPoint(h) < 0 {
		outcome = j.order(j.plan(h, Points), realTime)
	}
	if outcome == Violated {
		if steps := j.plan(h, Linearizable); j.order(steps, j.ruleFor(steps, Linearizable)) == Violated {
			return string(Linearizable), Violated
		}
	}
	return string(Points), outcome
}

// strayPoint returns the index of an operation that claims a point outside itself, or -1.
func strayPoint(h *history.History) int {
	for i := range h.Ops {
		if op := &h.Ops[i]; op.Point != 0 && (op.Point < op.Call || op.Point > op.Return) {
			return i
		}
	}
	return -1
}

// Finding is all that a judge can say of a history.
type Finding struct {
	Verdict Verdict
	// Method names the algorithms that reached the verdict.
	Method string
	// Explanation is set if the history is violated.
	Explanation Explanation
}

// Examine is Decide and, for a violation, Explain, without doing the same work twice.
func (j *Judge) Examine(h *history.History) (f Finding, err error) {
	defer j.rescue(&err)
	f.Explanation.Culprit = -1
	if f.Verdict, err = j.Decide(h); err != nil {
		return f, err
	}
	if f.Method = j.methods.String(); f.Verdict.Outcome == Violated {
		f.Explanation = j.explain(h, Property(f.Verdict.Property))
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

// method is a set of algorithms.
type method uint8

const (
	byMonitor method = 1 << iota
	byPorcupine
	bySearch
	byReads
	byConditions
	byKey
	byPiece
)

func (m method) String() string {
	var names []string
	for i, name := range []string{
		"a monitor", "porcupine", "a pruned search", "a check of each read", "the task's conditions",
	} {
		if m&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	text := inWords(names, "and")
	if m&byKey != 0 {
		text += ", a key at a time"
	}
	if m&byPiece != 0 {
		text += ", cut at quiet points"
	}
	return text
}
