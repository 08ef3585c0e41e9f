package lock

import "github.com/interleave/interleave/harness/mem"

// Bakery is Lamport's bakery lock. Processes go in by the order of their tickets, and of their own numbers where
// tickets are equal. Tickets grow for as long as the bakery is never empty.
type Bakery struct {
	p        *mem.Process
	me, n    int
	choosing mem.RegisterArray[bool]
	ticket   mem.RegisterArray[int] // 0 for none
}

// NewBakery returns a Bakery.
func NewBakery(p *mem.Process) *Bakery {
	return &Bakery{p, p.ID(), p.N(), mem.NewSingleWriterRegisters(p, "choosing", false), mem.NewSingleWriterRegisters(p, "ticket", 0)}
}

// Lock takes a ticket, and waits for its turn.
func (l *Bakery) Lock() {
	l.choosing.At(l.me).Write(true)
	mine := l.takeTicket()
	l.choosing.At(l.me).Write(false)
	l.p.EndDoorway()
	l.wait(mine)
}

func (l *Bakery) takeTicket() int {
	highest := 0
	for other := range l.n {
		if other != l.me {
			highest = max(highest, l.ticket.At(other).Read())
		}
	}
	l.ticket.At(l.me).Write(highest + 1)
	return highest + 1
}

func (l *Bakery) wait(mine int) {
	for other := range l.n {
		for other != l.me && l.choosing.At(other).Read() {
		}
		for other != l.me && l.isAhead(other, mine) {
		}
	}
}

func (l *Bakery) isAhead(other, mine int) bool {
	theirs := l.ticket.At(other).Read()
	return theirs != 0 && (theirs < mine || theirs == mine && other < l.me)
}

// Unlock releases the lock.
func (l *Bakery) Unlock() { l.ticket.At(l.me).Write(0) }

// HastyBakery is broken: another process can go in with the same ticket before this one has written it down, and
// then lose the tie.
type HastyBakery struct{ *Bakery }

// NewHastyBakery returns a HastyBakery.
func NewHastyBakery(p *mem.Process) HastyBakery { return HastyBakery{NewBakery(p)} }

// Lock does not say that it is choosing.
func (l HastyBakery) Lock() {
	mine := l.takeTicket()
	l.p.EndDoorway()
	l.wait(mine)
}
