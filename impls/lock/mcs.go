package lock

import "github.com/interleave/interleave/harness/mem"

// MCS is the queue lock of Mellor-Crummey and Scott. A process spins on its own node, and is linked from its predecessor's.
type MCS struct {
	p      *mem.Process
	me     int
	locked mem.RegisterArray[bool]
	next   mem.RegisterArray[int]
	tail   mem.CAS[int]
}

// NewMCS returns an MCS.
func NewMCS(p *mem.Process) *MCS {
	return &MCS{p, p.ID(), mem.NewRegisters(p, "locked", false), mem.NewRegisters(p, "next", nobody), mem.NewCAS(p, "tail", nobody)}
}

// Lock joins the queue and, unless it is the first, tells its predecessor and waits.
func (l *MCS) Lock() {
	l.next.At(l.me).Write(nobody)
	predecessor := l.tail.Swap(l.me)
	l.p.EndDoorway()
	if predecessor != nobody {
		l.locked.At(l.me).Write(true)
		l.next.At(predecessor).Write(l.me)
		for l.locked.At(l.me).Read() {
		}
	}
}

// Unlock empties the queue, or else hands the lock to the successor, once that has linked itself.
func (l *MCS) Unlock() {
	successor := l.next.At(l.me).Read()
	if successor == nobody && l.tail.CAS(l.me, nobody) {
		return
	}
	for successor == nobody {
		successor = l.next.At(l.me).Read()
	}
	l.locked.At(successor).Write(false)
}

// HurriedMCS is broken: a successor that has joined the queue, but not yet linked itself, is left behind.
type HurriedMCS struct{ *MCS }

// NewHurriedMCS returns a HurriedMCS.
func NewHurriedMCS(p *mem.Process) HurriedMCS { return HurriedMCS{NewMCS(p)} }

// Unlock does not wait for the link.
func (l HurriedMCS) Unlock() {
	if successor := l.next.At(l.me).Read(); successor != nobody {
		l.locked.At(successor).Write(false)
	} else {
		l.tail.CAS(l.me, nobody)
	}
}
