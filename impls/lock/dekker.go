package lock

import "github.com/interleave/interleave/harness/mem"

// Dekker is Dekker's lock for two processes.
type Dekker struct {
	p           *mem.Process
	me          int
	mine, other mem.Register[bool]
	turn        mem.Register[int]
}

// NewDekker returns a Dekker.
func NewDekker(p *mem.Process) *Dekker {
	wants, me := mem.NewSingleWriterRegisters(p, "wants", false), p.ID()
	return &Dekker{p, me, wants.At(me), wants.At(1 - me), mem.NewRegister(p, "turn", 0)}
}

// Lock insists if it is the process's turn, and otherwise stands back until it is.
func (l *Dekker) Lock() {
	l.mine.Write(true)
	l.p.EndDoorway()
	for l.other.Read() {
		if l.turn.Read() != l.me {
			l.mine.Write(false)
			for l.turn.Read() != l.me {
			}
			l.mine.Write(true)
		}
	}
}

// Unlock gives the other the turn, and releases the lock.
func (l *Dekker) Unlock() {
	l.turn.Write(1 - l.me)
	l.mine.Write(false)
}

// PoliteDekker is broken: both can stand back, and both try again, for ever.
type PoliteDekker struct{ *Dekker }

// NewPoliteDekker returns a PoliteDekker.
func NewPoliteDekker(p *mem.Process) PoliteDekker { return PoliteDekker{NewDekker(p)} }

// Lock stands back whenever the other wants the lock, whosever turn it is.
func (l PoliteDekker) Lock() {
	l.mine.Write(true)
	l.p.EndDoorway()
	for l.other.Read() {
		l.mine.Write(false)
		l.mine.Write(true)
	}
}
