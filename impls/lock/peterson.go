// Package lock has the textbook algorithms for mutual exclusion. Each marks the end of its doorway, so that it can be
// held to first come, first served, whether it keeps to that or not.
package lock

import "github.com/interleave/interleave/harness/mem"

// duel is the registers of Peterson's lock, for two sides that are numbered 0 and 1.
type duel struct {
	wants  mem.RegisterArray[bool]
	victim mem.Register[int]
}

func newDuel(p *mem.Process) duel {
	return duel{mem.NewRegisters(p, "wants", false), mem.NewRegister(p, "victim", 0)}
}

// announce says that the side wants the lock, and then lets the other go first.
func (d duel) announce(side int) {
	d.wants.At(side).Write(true)
	d.victim.Write(side)
}

func (d duel) wait(side int) {
	for d.wants.At(1-side).Read() && d.victim.Read() == side {
	}
}

func (d duel) leave(side int) { d.wants.At(side).Write(false) }

// Peterson is Peterson's lock for two processes.
type Peterson struct {
	p    *mem.Process
	me   int
	duel duel
}

// NewPeterson returns a Peterson.
func NewPeterson(p *mem.Process) *Peterson { return &Peterson{p, p.ID(), newDuel(p)} }

// Lock waits while the other wants the lock and has not been the last to give way.
func (l *Peterson) Lock() {
	l.duel.announce(l.me)
	l.p.EndDoorway()
	l.duel.wait(l.me)
}

// Unlock releases the lock.
func (l *Peterson) Unlock() { l.duel.leave(l.me) }

// SwappedPeterson is broken: between its two writes, the other can become the victim and yet go in, seeing no rival.
type SwappedPeterson struct{ *Peterson }

// NewSwappedPeterson returns a SwappedPeterson.
func NewSwappedPeterson(p *mem.Process) SwappedPeterson { return SwappedPeterson{NewPeterson(p)} }

// Lock gives way before it says that it wants the lock.
func (l SwappedPeterson) Lock() {
	l.duel.victim.Write(l.me)
	l.duel.wants.At(l.me).Write(true)
	l.p.EndDoorway()
	l.duel.wait(l.me)
}
