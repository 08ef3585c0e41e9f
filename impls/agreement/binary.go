package agreement

import "github.com/interleave/interleave/harness/mem"

const (
	// bits is the length of a proposal, and values how many there are.
	bits   = 2
	values = 1 << bits
	// none is an empty register's value, and the decision of a process that finds none.
	none = -1
)

func newBinaryConsensuses(p *mem.Process) mem.Array[mem.BinaryConsensus] {
	return mem.NewArray(p, "C", func(p *mem.Process, _ int) mem.BinaryConsensus { return mem.NewBinaryConsensus(p, "") })
}

// FromBinary is consensus on many values, from one binary consensus for each value.
type FromBinary struct {
	proposed mem.RegisterArray[bool]
	chosen   mem.Array[mem.BinaryConsensus]
}

// NewFromBinary returns a FromBinary.
func NewFromBinary(p *mem.Process) FromBinary {
	return FromBinary{mem.NewRegisters(p, "R", false), newBinaryConsensuses(p)}
}

// Propose marks v, and decides the first value of which all agree that it is marked.
func (c FromBinary) Propose(v int) int {
	c.proposed.At(v).Write(true)
	for k := range values {
		if c.chosen.At(k).Propose(c.proposed.At(k).Read()) {
			return k
		}
	}
	return none
}

// FromBinaryAsPrinted is broken: it always votes for the first value, whether proposed or not.
type FromBinaryAsPrinted struct{ FromBinary }

// NewFromBinaryAsPrinted returns a FromBinaryAsPrinted.
func NewFromBinaryAsPrinted(p *mem.Process) FromBinaryAsPrinted {
	return FromBinaryAsPrinted{NewFromBinary(p)}
}

// Propose reads R[v] where it should read R[k].
func (c FromBinaryAsPrinted) Propose(v int) int {
	c.proposed.At(v).Write(true)
	for k := range values {
		if c.chosen.At(k).Propose(c.proposed.At(v).Read()) {
			return k
		}
	}
	return none
}

// BitByBit is consensus on many values, from one binary consensus for each bit.
type BitByBit struct {
	proposals
	bit mem.Array[mem.BinaryConsensus]
}

// NewBitByBit returns a BitByBit.
func NewBitByBit(p *mem.Process) BitByBit { return BitByBit{newProposals(p), newBinaryConsensuses(p)} }

// Propose agrees on the bits from the highest. On losing one, it takes up a proposal that has all the
// bits decided so far, the lost one included.
func (c BitByBit) Propose(v int) int {
	c.announce(v)
	for i := bits - 1; i >= 0; i-- {
		own := v>>i&1 == 1
		if c.bit.At(i).Propose(own) != own {
			v = c.withPrefix(v>>i^1, i)
		}
	}
	return v
}

func (c BitByBit) withPrefix(prefix, shift int) int {
	for j := range c.n {
		if v := c.proposalOf(j); v != none && v>>shift == prefix {
			return v
		}
	}
	return none
}
