// Package agreement has commit-adopt, consensus and set agreement.
package agreement

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/snapshot"
)

// vote is a component of a snapshot. The zero vote is a component that has not been written.
type vote struct {
	cast, unanimous bool
	value           int
}

func (v vote) String() string {
	switch {
	case !v.cast:
		return "⊥"
	case v.unanimous:
		return fmt.Sprintf("%d!", v.value)
	default:
		return fmt.Sprint(v.value)
	}
}

// ballot is an atomic snapshot of votes.
type ballot interface {
	Update(vote)
	Scan() []vote
}

// exchange casts a vote, and returns all that have been cast.
func exchange(b ballot, own vote) []vote {
	own.cast = true
	b.Update(own)
	return slices.DeleteFunc(b.Scan(), func(v vote) bool { return !v.cast })
}

// CommitAdopt is commit-adopt from two snapshots.
type CommitAdopt struct{ first, second ballot }

// NewCommitAdopt returns a CommitAdopt on snapshots that are base objects.
func NewCommitAdopt(p *mem.Process) CommitAdopt {
	return CommitAdopt{mem.NewSnapshot(p, "S1", vote{}), mem.NewSnapshot(p, "S2", vote{})}
}

// NewCommitAdoptOnRegisters returns a CommitAdopt on snapshots that are built from registers.
func NewCommitAdoptOnRegisters(p *mem.Process) CommitAdopt {
	return CommitAdopt{snapshot.NewWaitFree[vote](p.Scope("S1")), snapshot.NewWaitFree[vote](p.Scope("S2"))}
}

// Propose commits a value that all whom it sees found unanimous, and adopts one that anybody did.
func (c CommitAdopt) Propose(v int) (value int, committed bool) {
	v, unanimous := c.firstRound(v)
	votes := exchange(c.second, vote{unanimous: unanimous, value: v})
	if !slices.ContainsFunc(votes, func(other vote) bool { return !other.unanimous || other.value != v }) {
		return v, true
	}
	for _, other := range votes {
		if other.unanimous {
			return other.value, false
		}
	}
	return v, false
}

// firstRound returns the greatest proposal that it sees, and whether it sees no other.
func (c CommitAdopt) firstRound(v int) (greatest int, unanimous bool) {
	greatest, unanimous = v, true
	for _, other := range exchange(c.first, vote{value: v}) {
		greatest, unanimous = max(greatest, other.value), unanimous && other.value == v
	}
	return greatest, unanimous
}

// OneRound is broken: one process can commit before it sees a greater value that another then adopts.
type OneRound struct{ CommitAdopt }

// NewOneRound returns a OneRound.
func NewOneRound(p *mem.Process) OneRound { return OneRound{NewCommitAdopt(p)} }

// Propose decides after the first snapshot.
func (c OneRound) Propose(v int) (value int, committed bool) { return c.firstRound(v) }
