package agreement

import "github.com/interleave/interleave/harness/mem"

// TwoSet asks a 2-set agreement object. That is no consensus, even for two processes.
type TwoSet struct{ object mem.SetAgreement[int] }

// NewTwoSet returns a TwoSet.
func NewTwoSet(p *mem.Process) TwoSet { return TwoSet{mem.NewSetAgreement[int](p, "agree", 2)} }

// Propose decides what the object says.
func (c TwoSet) Propose(v int) int { return c.object.Propose(v) }
