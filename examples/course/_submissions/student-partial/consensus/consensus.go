// Package consensus is safe, but the losers wait for the winner, who may have crashed.
package consensus

import "github.com/interleave/interleave/harness/mem"

type Consensus struct {
	me       int
	bits     mem.Array[mem.BinaryConsensus]
	decision mem.Register[int]
}

func New(p *mem.Process) Consensus {
	bit := func(p *mem.Process, _ int) mem.BinaryConsensus { return mem.NewBinaryConsensus(p, "") }
	return Consensus{p.ID(), mem.NewArray(p, "bit", bit), mem.NewRegister(p, "decision", -1)}
}

func (c Consensus) Propose(v int) int {
	leading := true
	for i := 0; i < 3 && leading; i++ {
		own := c.me>>i&1 == 1
		leading = c.bits.At(i).Propose(own) == own
	}
	if leading {
		c.decision.Write(v)
	}
	for c.decision.Read() < 0 {
	}
	return c.decision.Read()
}
