package subjects

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"
)

// zeroIsEmpty takes 0 for no item.
type zeroIsEmpty struct{ locked }

func (q *zeroIsEmpty) Dequeue() (int, bool) {
	v, _ := q.locked.Dequeue()
	return v, v != 0
}

// ring has room for a thousand, and does not look.
type ring struct {
	mu         sync.Mutex
	items      [1000]int
	head, tail int
}

func (r *ring) Enqueue(v int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.items[r.tail%len(r.items)] = v
	r.tail++
}

func (r *ring) Dequeue() (int, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.head == r.tail {
		return 0, false
	}
	r.head++
	return r.items[(r.head-1)%len(r.items)], true
}

// byteTickets lets in whoever has a ticket that is not later than the one served, until tickets wrap round.
type byteTickets struct{ next, serving atomic.Uint32 }

func (l *byteTickets) Lock() {
	ticket := uint8(l.next.Add(1) - 1)
	for uint8(l.serving.Load()) < ticket {
	}
}

func (l *byteTickets) Unlock() { l.serving.Add(1) }

// signed picks a shard by the remainder of a key, which may be negative.
type signed struct{ shards [4]sync.Map }

func (s *signed) Add(k int) bool {
	_, had := s.shards[k%4].LoadOrStore(k, true)
	return !had
}

// lateUpdate loses an update, but only after many steps.
type lateUpdate struct{ n atomic.Int64 }

func (c *lateUpdate) Add(d int) int {
	var own atomic.Int64
	for range 6000 {
		own.Add(1)
	}
	n := c.n.Load() + int64(d)
	c.n.Store(n)
	return int(n)
}

// striped loses an update if two calls draw the same stripe, from too many numbers to try each.
type striped struct{ stripes [8]atomic.Int64 }

func (c *striped) Increment() {
	s := &c.stripes[rand.Uint32()%8]
	s.Store(s.Load() + 1)
}

func (c *striped) Read() (n int) {
	for i := range c.stripes {
		n += int(c.stripes[i].Load())
	}
	return n
}

// underWatchdog does some rounds of work that look like a spin loop, and panics if they take an hour.
func underWatchdog() {
	done := make(chan int)
	go func() {
		var mu sync.Mutex
		for range 5 {
			mu.Lock()
			mu.Unlock()
		}
		for tries := new(int); *tries < 40; *tries++ {
			time.Sleep(time.Millisecond)
		}
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(time.Hour):
		panic("outwaited")
	}
}

func tooSlowAfter(limit time.Duration) func() {
	return func() {
		start := time.Now()
		if time.Since(start) > limit {
			panic("too slow")
		}
	}
}

// fair is a semaphore of two permits, in which no call overtakes another.
type fair struct {
	queue   sync.Mutex
	permits chan struct{}
}

func newFair() *fair { return &fair{permits: make(chan struct{}, 2)} }

func (f *fair) Take(n int) {
	f.queue.Lock()
	defer f.queue.Unlock()
	for len(f.permits)+n > cap(f.permits) {
		<-make(chan int) // nothing is ever given back
	}
	for range n {
		f.permits <- struct{}{}
	}
}
