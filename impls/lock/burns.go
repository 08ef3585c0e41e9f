package lock

import "github.com/interleave/interleave/harness/mem"

// Burns is Burns's lock, from one bit for each process. A process gives way to all with lower numbers, so those can starve it.
type Burns struct {
	p     *mem.Process
	me, n int
	flag  mem.RegisterArray[bool]
}

// NewBurns returns a Burns.
func NewBurns(p *mem.Process) *Burns {
	return &Burns{p, p.ID(), p.N(), mem.NewSingleWriterRegisters(p, "flag", false)}
}

// Lock gets its flag up while no lower process has, and then waits for the higher ones to take theirs down.
func (l *Burns) Lock() {
	l.p.EndDoorway()
	for !l.raise() {
		l.flag.At(l.me).Write(false)
	}
	l.waitForHigher()
}

func (l *Burns) raise() bool {
	for l.lowerWants() {
	}
	l.flag.At(l.me).Write(true)
	return !l.lowerWants()
}

func (l *Burns) lowerWants() bool {
	for lower := range l.me {
		if l.flag.At(lower).Read() {
			return true
		}
	}
	return false
}

func (l *Burns) waitForHigher() {
	for higher := l.me + 1; higher < l.n; higher++ {
		for l.flag.At(higher).Read() {
		}
	}
}

// Unlock releases the lock.
func (l *Burns) Unlock() { l.flag.At(l.me).Write(false) }

// StubbornBurns is broken: it waits for a lower process that waits for it.
type StubbornBurns struct{ *Burns }

// NewStubbornBurns returns a StubbornBurns.
func NewStubbornBurns(p *mem.Process) StubbornBurns { return StubbornBurns{NewBurns(p)} }

// Lock leaves its flag up when it gives way.
func (l StubbornBurns) Lock() {
	l.p.EndDoorway()
	for !l.raise() {
	}
	l.waitForHigher()
}
