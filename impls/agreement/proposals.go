package agreement

import "github.com/interleave/interleave/harness/mem"

// proposals is what most consensus protocols begin with. Each process announces its value, so that it is
// enough to agree on a winner.
type proposals struct {
	id, n  int
	prefer mem.RegisterArray[int]
}

func newProposals(p *mem.Process) proposals {
	return proposals{p.ID(), p.N(), mem.NewSingleWriterRegisters(p, "prefer", none)}
}

func (p proposals) announce(v int) { p.prefer.At(p.id).Write(v) }

func (p proposals) proposalOf(process int) int { return p.prefer.At(process).Read() }
