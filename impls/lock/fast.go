package lock

import "github.com/interleave/interleave/harness/mem"

const nobody = -1

// Fast is Lamport's fast lock: a splitter, and a slow way in for when nobody stops at it. Alone, a process gets in
// with five steps, however many others there are.
type Fast struct {
	p          *mem.Process
	me, n      int
	trying     mem.RegisterArray[bool]
	last, door mem.Register[int]
}

// NewFast returns a Fast.
func NewFast(p *mem.Process) *Fast {
	trying := mem.NewSingleWriterRegisters(p, "trying", false)
	return &Fast{p, p.ID(), p.N(), trying, mem.NewRegister(p, "last", nobody), mem.NewRegister(p, "door", nobody)}
}

// Lock tries until it gets in, and waits for the door to open between tries.
func (l *Fast) Lock() {
	l.p.EndDoorway()
	for !l.enter() || l.last.Read() != l.me && !l.winSlowly() {
		l.waitForDoor()
	}
}

// enter reports whether the process has found the door open, and closed it.
func (l *Fast) enter() bool {
	l.trying.At(l.me).Write(true)
	l.last.Write(l.me)
	if l.door.Read() != nobody {
		l.trying.At(l.me).Write(false)
		return false
	}
	l.door.Write(l.me)
	return true
}

// winSlowly lets all who are through the door settle. The last to have closed it wins.
func (l *Fast) winSlowly() bool {
	l.trying.At(l.me).Write(false)
	for other := range l.n {
		for other != l.me && l.trying.At(other).Read() {
		}
	}
	return l.door.Read() == l.me
}

func (l *Fast) waitForDoor() {
	for l.door.Read() != nobody {
	}
}

// Unlock opens the door.
func (l *Fast) Unlock() {
	l.door.Write(nobody)
	l.trying.At(l.me).Write(false)
}

// ImpatientFast is broken: a process can find its own name on the door while another is in by the fast way.
type ImpatientFast struct{ *Fast }

// NewImpatientFast returns an ImpatientFast.
func NewImpatientFast(p *mem.Process) ImpatientFast { return ImpatientFast{NewFast(p)} }

// Lock does not let the others settle before it looks at the door.
func (l ImpatientFast) Lock() {
	l.p.EndDoorway()
	for !l.enter() || l.last.Read() != l.me && l.door.Read() != l.me {
		l.waitForDoor()
	}
}
