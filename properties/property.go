// Package properties judges histories: a history goes in, and a verdict and its reason come out.
package properties

import (
	"github.com/interleave/interleave/spec"
)

// Property is a correctness condition on histories.
type Property string

// The properties. A task has just one, which goes by the task's name.
const (
	// Linearizable: each operation seems to take effect at one moment between its call and its return.
	Linearizable Property = "linearizable"
	// Sequential: some legal order of all operations keeps the order of each process.
	Sequential Property = "sequential"
	// Quiescent: some legal order keeps the order of operations that have an idle moment between them.
	Quiescent Property = "quiescent"
	// Regular: a read returns the value of a write that it overlaps, or of a last write before it.
	Regular Property = "regular"
	// Safe: a read that overlaps no write returns the value of a last write before it.
	Safe Property = "safe"
	// Opaque: all transactions, aborted and live ones too, seem to run one at a time, in real-time order.
	Opaque Property = "opaque"
	// Points: linearizable, with each operation that claims a point taking effect just then.
	Points Property = "linearization-points"
)

// Default returns the property that objects of the specification are held to unless another is chosen.
func Default(s *spec.Spec) Property {
	switch {
	case s.IsTransactional():
		return Opaque
	case s.IsTask():
		return Property(s.Name())
	default:
		return Linearizable
	}
}

// Outcome tells whether a history has a property.
type Outcome int

// The outcomes.
const (
	Holds Outcome = iota
	Violated
	// Undecided means that the judge reached a limit first.
	Undecided
)

// String returns "holds", "violated" or "undecided".
func (o Outcome) String() string {
	switch o {
	case Holds:
		return "holds"
	case Violated:
		return "violated"
	default:
		return "undecided"
	}
}

// Verdict is a judge's answer.
type Verdict struct {
	Outcome Outcome
	// Property is what was broken: a property, or the name of a task's condition.
	Property string
	// Reason says why the history is undecided.
	Reason string
}

// Explanation says why a history lacks a property.
type Explanation struct {
	// Culprit is the index of the operation that cannot be accounted for, or -1.
	Culprit int
	// Reason is one or more sentences.
	Reason string
	// Allowed lists the results that the culprit could have had.
	Allowed []string
	// Diff shows how a long result differs from the nearest allowed one.
	Diff string
	// Evidence holds the indexes, in order, of a few operations that show the violation. It does not
	// come from leaving the others out: the history stays violated whichever of them are put back.
	// The one exception is a long run on a mutex or a set, where Reason counts the pairs that cancel.
	Evidence []int
}
