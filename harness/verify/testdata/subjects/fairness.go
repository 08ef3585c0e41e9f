package subjects

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/interleave/interleave/harness/doorway"
)

// testAndSet pauses between its tries in the given way.
type testAndSet struct {
	held  atomic.Bool
	pause func()
}

func newTestAndSet(pause func()) func() *testAndSet {
	return func() *testAndSet { return &testAndSet{pause: pause} }
}

func (l *testAndSet) Lock() {
	for doorway.End(); l.held.Swap(true); {
		l.pause()
	}
}

func (l *testAndSet) Unlock() { l.held.Store(false) }

// politeLock gives way whenever another wants it too.
type politeLock struct{ wanting atomic.Int32 }

func (l *politeLock) Lock() {
	for l.wanting.Add(1) > 1 {
		l.wanting.Add(-1)
	}
}

func (l *politeLock) Unlock() { l.wanting.Add(-1) }

// agingLock is a spin lock at which a call that has waited for long, by the clock or by its count, takes the next turn.
type agingLock struct {
	held, reserved atomic.Bool
	reserving      sync.Mutex
	timed          bool
}

func (l *agingLock) Lock() {
	var start time.Time
	if l.timed {
		start = time.Now()
	}
	for tries := 0; l.timed && time.Since(start) < time.Millisecond || !l.timed && tries < 1000; tries++ {
		if !l.reserved.Load() && !l.held.Swap(true) {
			return
		}
	}
	l.reserving.Lock()
	defer l.reserving.Unlock()
	for l.reserved.Store(true); l.held.Swap(true); {
	}
	l.reserved.Store(false)
}

func (l *agingLock) Unlock() { l.held.Store(false) }

// counter is a semaphore on a monitor. With tickets it serves in order, and without whoever comes first.
type counter struct {
	sync.Cond
	tickets                 bool
	issued, released, taken int
}

func newCounter(tickets bool) func() *counter {
	return func() *counter { return &counter{Cond: sync.Cond{L: new(sync.Mutex)}, tickets: tickets} }
}

func (*counter) Cap() int { return 2 }

func (c *counter) Acquire() {
	c.L.Lock()
	defer c.L.Unlock()
	mine := c.issued
	c.issued++
	for doorway.End(); c.tickets && mine >= c.released+2 || !c.tickets && c.taken >= c.released+2; {
		c.Wait()
	}
	c.taken++
}

func (c *counter) Release() {
	c.L.Lock()
	defer c.L.Unlock()
	c.released++
	c.Broadcast()
}

// readersFirst keeps a writer out for as long as readers overlap.
type readersFirst struct {
	counting, room sync.Mutex
	readers        int
}

func (l *readersFirst) Lock()   { l.room.Lock() }
func (l *readersFirst) Unlock() { l.room.Unlock() }

func (l *readersFirst) RLock() {
	l.counting.Lock()
	defer l.counting.Unlock()
	l.readers++
	if l.readers == 1 {
		l.room.Lock()
	}
}

func (l *readersFirst) RUnlock() {
	l.counting.Lock()
	defer l.counting.Unlock()
	l.readers--
	if l.readers == 0 {
		l.room.Unlock()
	}
}

// lateMark marks its doorway when it has got the lock.
type lateMark struct{ mutex sync.Mutex }

func (l *lateMark) Lock()   { l.mutex.Lock(); doorway.End() }
func (l *lateMark) Unlock() { l.mutex.Unlock() }

type channelLock chan struct{}

func (l channelLock) Lock()   { l <- struct{}{} }
func (l channelLock) Unlock() { <-l }
