package mem

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/memory"
)

// BinaryConsensus makes all who propose a bit agree on the first one.
type BinaryConsensus struct{ ref memory.Ref[decision] }

type decision struct{ made, bit bool }

func (d decision) String() string {
	if !d.made {
		return "undecided"
	}
	return fmt.Sprint(d.bit)
}

// NewBinaryConsensus declares a binary consensus object.
func NewBinaryConsensus(p *Process, name string, rights ...Right) BinaryConsensus {
	return BinaryConsensus{memory.Declare(p.inner(), name, memory.BinaryConsensus, decision{}, rights)}
}

// Propose returns the bit that is decided.
func (c BinaryConsensus) Propose(bit bool) bool {
	c.ref.Step(memory.BinaryConsensus, memory.Updates)
	d := c.ref.Get()
	if !d.made {
		d = decision{true, bit}
		c.ref.Set(d)
	}
	if c.ref.Tracing() {
		c.ref.Note("", ".Propose(%v) = %v", bit, d.bit)
	}
	return d.bit
}

// SetAgreement gives each caller one of the values proposed so far, and at most k different ones in all.
// Which one is up to the search.
type SetAgreement[T comparable] struct {
	ref memory.Ref[proposals[T]]
	k   int
}

type proposals[T comparable] struct{ proposed, decided []T }

func (p proposals[T]) String() string {
	return fmt.Sprintf("proposed %v, decided %v", p.proposed, p.decided)
}

// NewSetAgreement declares a k-set agreement object.
func NewSetAgreement[T comparable](p *Process, name string, k int, rights ...Right) SetAgreement[T] {
	if k < 1 {
		panic("set agreement object " + name + " needs a k of at least 1")
	}
	return SetAgreement[T]{memory.Declare(p.inner(), name, memory.SetAgreement, proposals[T]{}, rights), k}
}

// Propose returns the caller's decision.
func (a SetAgreement[T]) Propose(v T) T {
	a.ref.Step(memory.SetAgreement, memory.Updates)
	state := a.ref.Get()
	state.proposed = including(state.proposed, v)
	candidates := state.proposed
	if len(state.decided) == a.k {
		candidates = state.decided
	}
	decided := candidates[a.ref.Choose(len(candidates))]
	state.decided = including(state.decided, decided)
	a.ref.Set(state)
	if a.ref.Tracing() {
		a.ref.Note("", ".Propose(%v) = %v", v, decided)
	}
	return decided
}

func including[T comparable](set []T, v T) []T {
	if slices.Contains(set, v) {
		return set
	}
	return append(set, v)
}
