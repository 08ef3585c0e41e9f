package register

import "github.com/interleave/interleave/harness/mem"

// MaxTree is the max register of Aspnes, Attiya and Censor: a switch between one register for the lower
// half of the values and one for the upper. The nil tree holds only 0.
type MaxTree struct {
	half         int
	upperInUse   mem.Register[bool]
	lower, upper *MaxTree
}

// NewMaxTree returns a MaxTree for the values from 0 to 7.
func NewMaxTree(p *mem.Process) *MaxTree { return newMaxTree(p, 8) }

func newMaxTree(p *mem.Process, values int) *MaxTree {
	if values == 1 {
		return nil
	}
	half := values / 2
	return &MaxTree{half, mem.NewRegister(p, "switch", false), newMaxTree(p.Scope("lower"), half), newMaxTree(p.Scope("upper"), half)}
}

// Write sets the switch only once the upper half has the value.
func (t *MaxTree) Write(v int) {
	switch {
	case t == nil:
	case v >= t.half:
		t.upper.Write(v - t.half)
		t.upperInUse.Write(true)
	case !t.upperInUse.Read():
		t.lower.Write(v)
	}
}

// Read follows the switches.
func (t *MaxTree) Read() int {
	switch {
	case t == nil:
		return 0
	case t.upperInUse.Read():
		return t.half + t.upper.Read()
	default:
		return t.lower.Read()
	}
}

// SwitchFirstTree is broken: a read can find the upper half still empty, and return a value that nobody wrote.
type SwitchFirstTree struct{ *MaxTree }

// NewSwitchFirstTree returns a SwitchFirstTree.
func NewSwitchFirstTree(p *mem.Process) SwitchFirstTree { return SwitchFirstTree{NewMaxTree(p)} }

// Write sets the switch before it writes the upper half.
func (t SwitchFirstTree) Write(v int) {
	if v >= t.half {
		t.upperInUse.Write(true)
	}
	t.MaxTree.Write(v)
}
