package agreement

import "github.com/interleave/interleave/harness/mem"

// pairs is three processes in a ring, with a compare-and-swap object between each two that only they may use.
type pairs struct {
	proposals
	ahead, behind mem.CAS[int]
}

func newPairs(p *mem.Process) pairs {
	const n = 3
	pair := mem.NewArray(p, "pair", func(p *mem.Process, i int) mem.CAS[int] {
		return mem.NewCAS(p, "", none, mem.OpenTo(i), mem.OpenTo((i+n-1)%n))
	})
	return pairs{newProposals(p), pair.At((p.ID() + 1) % n), pair.At(p.ID())}
}

// PairwiseCAS is broken: two processes that have each beaten one other can both think that they lead.
type PairwiseCAS struct{ pairs }

// NewPairwiseCAS returns a PairwiseCAS.
func NewPairwiseCAS(p *mem.Process) PairwiseCAS { return PairwiseCAS{newPairs(p)} }

// Propose plays each of the other two, and follows whoever beats it.
func (c PairwiseCAS) Propose(v int) int {
	c.announce(v)
	for _, pair := range []mem.CAS[int]{c.behind, c.ahead} {
		if !pair.CAS(none, c.id) {
			return c.proposalOf(pair.Read())
		}
	}
	return v
}

// DoubleCAS is consensus for three processes, each of which swaps both its objects at once.
type DoubleCAS struct{ pairs }

// NewDoubleCAS returns a DoubleCAS.
func NewDoubleCAS(p *mem.Process) DoubleCAS { return DoubleCAS{newPairs(p)} }

// Propose follows the process whose number is in one of its objects. Only the first swap succeeds.
func (c DoubleCAS) Propose(v int) int {
	c.announce(v)
	if mem.DoubleCAS(c.behind, c.ahead, none, c.id) {
		return v
	}
	if winner := c.behind.Read(); winner != none {
		return c.proposalOf(winner)
	}
	return c.proposalOf(c.ahead.Read())
}

// DoubleCASAsPrinted is broken: a loser takes the index of the object for the number of the winner.
type DoubleCASAsPrinted struct{ pairs }

// NewDoubleCASAsPrinted returns a DoubleCASAsPrinted.
func NewDoubleCASAsPrinted(p *mem.Process) DoubleCASAsPrinted { return DoubleCASAsPrinted{newPairs(p)} }

// Propose returns its own value when it has lost to the process behind it.
func (c DoubleCASAsPrinted) Propose(v int) int {
	c.announce(v)
	if mem.DoubleCAS(c.behind, c.ahead, none, c.id) {
		return v
	}
	if c.behind.Read() != none {
		return c.proposalOf(c.id)
	}
	return c.proposalOf((c.id + 1) % c.n)
}
