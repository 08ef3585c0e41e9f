package classic

import (
	"runtime"
	"sync/atomic"
)

// Peterson is one process's handle on Peterson's lock for two.
type Peterson struct {
	me     int32
	wants  *[2]atomic.Bool
	victim *atomic.Int32
}

// NewPeterson returns the function that makes the handles of processes 0 and 1 on a new lock.
func NewPeterson() func(process int) Peterson {
	wants, victim := new([2]atomic.Bool), new(atomic.Int32)
	return func(process int) Peterson { return Peterson{int32(process), wants, victim} }
}

// Lock says that the process wants the lock, and then lets the other go first.
func (p Peterson) Lock() {
	p.wants[p.me].Store(true)
	p.victim.Store(p.me)
	p.wait()
}

func (p Peterson) wait() {
	for p.wants[1-p.me].Load() && p.victim.Load() == p.me {
		runtime.Gosched()
	}
}

// Unlock releases the lock.
func (p Peterson) Unlock() { p.wants[p.me].Store(false) }

// SwappedPeterson is broken: it makes its two writes in the other order. Between them the other process can
// take over as the victim and yet go in, since it sees no rival.
type SwappedPeterson struct{ Peterson }

// Lock lets the other go first, and then says that the process wants the lock.
func (p SwappedPeterson) Lock() {
	p.victim.Store(p.me)
	p.wants[p.me].Store(true)
	p.wait()
}
