package lock

import "github.com/interleave/interleave/harness/mem"

// CLH is the queue lock of Craig, Landin and Hagersten. A process spins on its predecessor's node, and takes that for
// its next call. Node 0 is the tail at first, and process i begins with node i+1.
type CLH struct {
	p                 *mem.Process
	locked            mem.RegisterArray[bool]
	tail              mem.Swap[int]
	node, predecessor int
}

// NewCLH returns a CLH.
func NewCLH(p *mem.Process) *CLH {
	return &CLH{p: p, locked: mem.NewRegisters(p, "locked", false), tail: mem.NewSwap(p, "tail", 0), node: p.ID() + 1}
}

// Lock joins the queue, and waits for the node before its own.
func (l *CLH) Lock() {
	l.locked.At(l.node).Write(true)
	l.predecessor = l.tail.Swap(l.node)
	l.p.EndDoorway()
	for l.locked.At(l.predecessor).Read() {
	}
}

// Unlock leaves its node to the successor.
func (l *CLH) Unlock() {
	l.locked.At(l.node).Write(false)
	l.node, l.predecessor = l.predecessor, 0
}

// ReusingCLH is broken: its next call locks a node that is still in the queue, and waits for that.
type ReusingCLH struct{ *CLH }

// NewReusingCLH returns a ReusingCLH.
func NewReusingCLH(p *mem.Process) ReusingCLH { return ReusingCLH{NewCLH(p)} }

// Unlock keeps its node.
func (l ReusingCLH) Unlock() { l.locked.At(l.node).Write(false) }
