package lock

import "github.com/interleave/interleave/harness/mem"

// Ticket is the lock at which a process draws a number, and waits for it to be called. The numbers grow for ever.
type Ticket struct {
	p       *mem.Process
	next    mem.FetchAndIncrement
	serving mem.Register[int]
}

// NewTicket returns a Ticket.
func NewTicket(p *mem.Process) *Ticket {
	return &Ticket{p, mem.NewFetchAndIncrement(p, "next"), mem.NewRegister(p, "serving", 0)}
}

// Lock draws a number, and waits.
func (l *Ticket) Lock() {
	mine := l.next.FetchAndIncrement()
	l.p.EndDoorway()
	for l.serving.Read() != mine {
	}
}

// Unlock calls the next number.
func (l *Ticket) Unlock() { l.serving.Write(l.serving.Read() + 1) }

// SkippingTicket is broken: those who are waiting are never called.
type SkippingTicket struct{ *Ticket }

// NewSkippingTicket returns a SkippingTicket.
func NewSkippingTicket(p *mem.Process) SkippingTicket { return SkippingTicket{NewTicket(p)} }

// Unlock calls the number that is to be drawn next.
func (l SkippingTicket) Unlock() { l.serving.Write(l.next.Read()) }
