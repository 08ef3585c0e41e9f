package subjects

import (
	"container/heap"
	"io"
	"math/rand"
	"os"
	"sort"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

type bare struct{ n int }

func (c *bare) Increment() { c.n++ }
func (c *bare) Read() int  { return c.n }

// word is linearizable, if its races are waived.
type word struct{ v int }

func (r *word) Write(v int) { r.v = v }
func (r *word) Read() int   { return r.v }

// boxed is a word in a map, where a race ends the program.
type boxed map[int]int

func (r boxed) Write(v int) { r[0] = v }
func (r boxed) Read() int   { return r[0] }

// flagged is a lock that spins on a plain variable.
type flagged struct{ held bool }

func (l *flagged) Unlock() { l.held = false }

func (l *flagged) Lock() {
	for l.held {
	}
	l.held = true
}

type spinLock struct{ held int32 }

func (l *spinLock) Unlock()       { atomic.StoreInt32(&l.held, 0) }
func (l *spinLock) TryLock() bool { return atomic.SwapInt32(&l.held, 1) == 0 }

func (l *spinLock) Lock() {
	for !l.TryLock() {
	}
}

// hooked is a counter that does something else first.
type hooked struct {
	n    atomic.Int64
	hook func()
}

func hook(f func()) func() *hooked { return func() *hooked { return &hooked{hook: f} } }

func (c *hooked) Read() int { return int(c.n.Load()) }

func (c *hooked) Add(n int) int {
	c.hook()
	return int(c.n.Add(int64(n)))
}

// The package's state outlasts an execution, unless it is put back.
var (
	ids      atomic.Int64
	started  sync.Once
	requests chan chan int
	slots    = make(chan bool, 1)
	registry = map[int64]*link{}
	guard    sync.RWMutex
	chance   = rand.New(rand.NewSource(time.Now().UnixNano()))
	table    = sync.OnceValue(func() *atomic.Int32 { return new(atomic.Int32) })
)

type link struct{ next *link }

func usePackageState() {
	started.Do(func() {
		requests = make(chan chan int)
		go func() {
			for reply := range requests {
				reply <- chance.Intn(3)
			}
		}()
	})
	reply := make(chan int)
	requests <- reply
	for range <-reply + rand.Intn(2) {
		table().Add(1)
	}
	slots <- true
	guard.Lock()
	registry[ids.Add(1)] = &link{}
	for id := range registry {
		ids.CompareAndSwap(-id, 0)
	}
	guard.Unlock()
	<-slots
}

func workLong() {
	var busy atomic.Bool
	for i := 0; i < 100_000 && !busy.Load(); i++ {
	}
}

func workOnAndOn() {
	var n atomic.Int64
	for n.Add(1) > 0 {
	}
}

func walkACycle() {
	l := &link{}
	for l.next = l; l != nil; l = l.next {
	}
}

func blockBesideATicker() {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	select {}
}

func pollForEver() {
	for {
		<-time.After(time.Second)
	}
}

func recurse() { recurse() }
func exit()    { os.Exit(7) }

func useAPipe() {
	r, w := io.Pipe()
	go w.Close()
	io.ReadAll(r)
}

func useAnAddress() {
	var n atomic.Int64
	for range uintptr(unsafe.Pointer(&n)) / 16 % 7 {
		n.Add(1)
	}
}

type priorities struct {
	mu   sync.Mutex
	heap intHeap
}

type intHeap struct{ sort.IntSlice }

func (h *intHeap) Push(v any) { h.IntSlice = append(h.IntSlice, v.(int)) }

func (h *intHeap) Pop() (v any) {
	v, h.IntSlice = h.IntSlice[h.Len()-1], h.IntSlice[:h.Len()-1]
	return v
}

func (p *priorities) Insert(v int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	heap.Push(&p.heap, v)
}

func (p *priorities) RemoveMin() (int, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.heap.Len() == 0 {
		return 0, false
	}
	return heap.Pop(&p.heap).(int), true
}

// ranged counts its keys with Range, which is no snapshot.
type ranged struct{ m sync.Map }

func (s *ranged) Add(k int) bool    { _, had := s.m.LoadOrStore(k, true); return !had }
func (s *ranged) Remove(k int) bool { _, had := s.m.LoadAndDelete(k); return had }

func (s *ranged) Len() (n int) {
	for range s.m.Range {
		n++
	}
	return n
}

// expiring is a map whose entries last an hour.
type expiring struct {
	sync.RWMutex
	values  map[int]int
	expires map[int]time.Time
}

func newExpiring() *expiring {
	m := &expiring{values: map[int]int{}, expires: map[int]time.Time{}}
	go func() {
		for {
			time.Sleep(2 * time.Hour)
			m.Lock()
			clear(m.values)
			m.Unlock()
		}
	}()
	return m
}

func (m *expiring) Store(k, v int) {
	m.Lock()
	defer m.Unlock()
	m.values[k], m.expires[k] = v, time.Now().Add(time.Hour)
}

func (m *expiring) Load(k int) (int, bool) {
	m.RLock()
	defer m.RUnlock()
	v, ok := m.values[k]
	return v, ok && time.Now().Before(m.expires[k])
}

// forgetful is wrong even with one process.
type forgetful struct{ locked }

func (s *forgetful) Push(v int)       { s.Enqueue(v) }
func (s *forgetful) Pop() (int, bool) { return s.Dequeue() }

func lookAtAFile() { _, _ = os.Stat(".") }
