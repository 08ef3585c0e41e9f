package register

import "github.com/interleave/interleave/harness/mem"

// SafeBit is a safe bit that is written on every write. It is not regular: a read that overlaps a write
// of the value that it already holds can return the other.
type SafeBit struct{ bit mem.Register[bool] }

// NewSafeBit returns a SafeBit.
func NewSafeBit(p *mem.Process) *SafeBit { return &SafeBit{mem.NewSafeBit(p, "bit")} }

// Write sets the bit to v, which is 0 or 1.
func (r *SafeBit) Write(v int) { r.bit.Write(v == 1) }

// Read returns the bit.
func (r *SafeBit) Read() int { return toInt(r.bit.Read()) }

// RegularBit is a regular bit from a safe one.
type RegularBit struct {
	*SafeBit
	old int
}

// NewRegularBit returns a RegularBit.
func NewRegularBit(p *mem.Process) *RegularBit { return &RegularBit{SafeBit: NewSafeBit(p)} }

// Write writes only on a change, so that both answers to an overlapping read are right.
func (r *RegularBit) Write(v int) {
	if v != r.old {
		r.bit.Write(v == 1)
		r.old = v
	}
}

func toInt(bit bool) int {
	if bit {
		return 1
	}
	return 0
}
