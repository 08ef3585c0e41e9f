package classic

import (
	"runtime"
	"sync/atomic"
)

// Bakery is one process's handle on Lamport's bakery lock. Processes go in by the order of their tickets, and
// of their own numbers where tickets are equal.
type Bakery struct {
	me        int
	customers []customer
}

type customer struct {
	choosing atomic.Bool
	ticket   atomic.Int64 // 0 for none
}

// NewBakery returns the function that makes the handles of n processes on a new lock.
func NewBakery(n int) func(process int) Bakery {
	customers := make([]customer, n)
	return func(process int) Bakery { return Bakery{process, customers} }
}

// Lock takes a ticket, and waits for its turn.
func (b Bakery) Lock() {
	b.customers[b.me].choosing.Store(true)
	ticket := b.takeTicket()
	b.customers[b.me].choosing.Store(false)
	b.wait(ticket)
}

func (b Bakery) takeTicket() (ticket int64) {
	for i := range b.customers {
		ticket = max(ticket, b.customers[i].ticket.Load())
	}
	b.customers[b.me].ticket.Store(ticket + 1)
	return ticket + 1
}

func (b Bakery) wait(mine int64) {
	for i := range b.customers {
		for b.customers[i].choosing.Load() {
			runtime.Gosched()
		}
		for b.isAhead(i, mine) {
			runtime.Gosched()
		}
	}
}

func (b Bakery) isAhead(other int, mine int64) bool {
	theirs := b.customers[other].ticket.Load()
	return theirs != 0 && (theirs < mine || theirs == mine && other < b.me)
}

// Unlock releases the lock.
func (b Bakery) Unlock() { b.customers[b.me].ticket.Store(0) }

// HastyBakery is broken: it does not say that it is choosing. Another process can go in with the same ticket
// before this one has written it down, and then lose the tie.
type HastyBakery struct{ Bakery }

// Lock takes a ticket, and waits for its turn.
func (b HastyBakery) Lock() { b.wait(b.takeTicket()) }
