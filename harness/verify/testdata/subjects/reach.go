package subjects

import (
	"bytes"
	"log"
	"math/rand/v2"
	"sort"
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

// truncated keeps only the low half of a key.
type truncated struct{ keys sync.Map }

func (s *truncated) Add(k int) bool {
	_, had := s.keys.LoadOrStore(int32(k), true)
	return !had
}

// subtracting compares items by their difference, which may overflow.
type subtracting struct{ locked }

func (q *subtracting) Insert(v int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, v)
	sort.Slice(q.items, func(i, j int) bool { return q.items[i]-q.items[j] < 0 })
}

func (q *subtracting) RemoveMin() (int, bool) { return q.Dequeue() }

// newMiscopied returns a queue whose janitor means to copy the items, and drops them.
func newMiscopied() *locked {
	q := &locked{}
	go func() {
		for range time.Tick(time.Minute) {
			q.mu.Lock()
			fresh := make([]int, 0, len(q.items))
			copy(fresh, q.items)
			q.items = fresh
			q.mu.Unlock()
		}
	}()
	return q
}

func logToABuffer() { log.New(new(bytes.Buffer), "", 0).Print("called") }

func failOnADraw() {
	if rand.IntN(100) == 77 {
		panic("unlucky")
	}
}

func failInOneOrder() {
	for k := range map[int]bool{1: true, 2: true} {
		if k == 1 {
			return
		}
		panic("out of order")
	}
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
