// Package consensus holds a vote on each process in turn: has it proposed yet?
package consensus

import "github.com/interleave/interleave/harness/mem"

type Consensus struct{ p *mem.Process }

func New(p *mem.Process) Consensus { return Consensus{p} }

func (c Consensus) Propose(v int) int {
	proposals := mem.NewSingleWriterRegisters(c.p, "proposal", -1)
	votes := mem.NewArray(c.p, "vote", func(p *mem.Process, _ int) mem.BinaryConsensus { return mem.NewBinaryConsensus(p, "") })
	proposals.At(c.p.ID()).Write(v)
	for candidate := 0; ; candidate++ {
		if votes.At(candidate).Propose(proposals.At(candidate).Read() >= 0) {
			return proposals.At(candidate).Read()
		}
	}
}
