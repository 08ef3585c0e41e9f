// Package sound has types that are right, each in a way that could be taken for wrong.
package sound

import (
	"context"
	"errors"
	"iter"
	"maps"
	"math/rand"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Table has results in map order, pointers to what changes, and a Close that panics the second time.
type Table[K comparable, V any] struct {
	mu     sync.Mutex
	cells  map[K]*Cell[V]
	closed chan struct{}
	reads  atomic.Int64
}

type Cell[V any] struct{ Value V }

type Config struct{ Capacity int }

func NewTable[K comparable, V any](c Config) (*Table[K, V], error) {
	if c.Capacity == 0 {
		return nil, errors.New("no capacity")
	}
	return &Table[K, V]{cells: map[K]*Cell[V]{}, closed: make(chan struct{})}, nil
}

func (t *Table[K, V]) Put(key K, value V) *Cell[V] {
	defer t.reads.Load()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.cells[key] == nil {
		t.cells[key] = &Cell[V]{}
	}
	t.cells[key].Value = value
	return t.cells[key]
}

func (t *Table[K, V]) Keys() []K {
	defer t.reads.Add(1)
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Collect(maps.Keys(t.cells))
}

func (t *Table[K, V]) All() iter.Seq[K] { return slices.Values(t.Keys()) }

func (t *Table[K, V]) Each(visit func(K) (stop bool)) { slices.ContainsFunc(t.Keys(), visit) }

func (t *Table[K, V]) Stats() int64 { return t.reads.Load() }

func (t *Table[K, V]) Close() { close(t.closed) }

// Reset is not safe for concurrent use.
func (t *Table[K, V]) Reset() { t.cells = map[K]*Cell[V]{} }

func (t *Table[K, V]) Subscribe(chan<- K) {}

// Fair is a semaphore in which a waiter keeps later callers out.
type Fair struct {
	mu      sync.Mutex
	free    int
	waiters []*waiter
}

type waiter struct {
	n     int
	ready chan struct{}
}

func NewFair(n int) *Fair { return &Fair{free: n} }

func (f *Fair) TryAcquire(n int) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	ok := len(f.waiters) == 0 && f.free >= n
	if ok {
		f.free -= n
	}
	return ok
}

func (f *Fair) Acquire(ctx context.Context, n int) error {
	w := &waiter{n, make(chan struct{})}
	f.change(func() { f.waiters = append(f.waiters, w) })
	select {
	case <-w.ready:
		return nil
	case <-ctx.Done():
	}
	var err error
	f.change(func() {
		if i := slices.Index(f.waiters, w); i >= 0 {
			f.waiters, err = slices.Delete(f.waiters, i, i+1), ctx.Err()
		}
	})
	return err
}

func (f *Fair) Release(n int) { f.change(func() { f.free += n }) }

func (f *Fair) change(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for do(); len(f.waiters) > 0 && f.waiters[0].n <= f.free; f.waiters = f.waiters[1:] {
		f.free -= f.waiters[0].n
		close(f.waiters[0].ready)
	}
}

// Handoff has calls that return only together.
type Handoff struct{ c chan int }

func NewHandoff() Handoff { return Handoff{make(chan int)} }

func (h Handoff) Give(v int) { h.c <- v }

func (h Handoff) Take(timeout time.Duration) (int, bool) {
	select {
	case v := <-h.c:
		return v, true
	case <-time.After(timeout):
		return 0, false
	}
}

// Dice is random.
type Dice struct{ last atomic.Int64 }

func (d *Dice) Roll() { d.last.Store(rand.Int63n(1000)) }

func (d *Dice) Last() int64 { return d.last.Load() }

// Buffered adds in the background.
type Buffered struct {
	queue chan int
	sum   atomic.Int64
}

func NewBuffered() *Buffered {
	b := &Buffered{queue: make(chan int, 4)}
	go func() {
		for n := range b.queue {
			b.sum.Add(int64(n))
		}
	}()
	return b
}

func (b *Buffered) Add(n int) { b.queue <- n }

func (b *Buffered) Sum() int64 { return b.sum.Load() }

// Flight lets calls that overlap share one result.
type Flight struct {
	mu      sync.Mutex
	current func() int
}

func (f *Flight) Do(compute func() int) int {
	f.mu.Lock()
	if f.current == nil {
		f.current = sync.OnceValue(func() int {
			v := compute()
			f.mu.Lock()
			f.current = nil
			f.mu.Unlock()
			return v
		})
	}
	current := f.current
	f.mu.Unlock()
	return current()
}

// Retrying asks its callback again when it loses a race.
type Retrying struct{ v atomic.Int64 }

func (r *Retrying) Update(next func(int64) int64) int64 {
	for {
		old := r.v.Load()
		if r.v.CompareAndSwap(old, next(old)) {
			return old
		}
	}
}

// Polite has a method that gives up when the lock is taken, one that sets it up, and locks by name.
type Polite struct {
	mu    sync.Mutex
	n     int
	step  int
	locks sync.Map
}

func (p *Polite) WithStep(step int) *Polite {
	p.step = step
	return p
}

func (p *Polite) TryNext() (int, bool) {
	if !p.mu.TryLock() {
		return 0, false
	}
	defer p.mu.Unlock()
	p.n += 1 + p.step
	return p.n, true
}

func (p *Polite) Lock(name string) {
	mu, _ := p.locks.LoadOrStore(name, &sync.Mutex{})
	mu.(*sync.Mutex).Lock()
}

func (p *Polite) Unlock(name string) {
	if mu, ok := p.locks.Load(name); ok {
		mu.(*sync.Mutex).Unlock()
	}
}

// Slot is a single-producer, single-consumer queue of one item.
type Slot struct {
	full atomic.Bool
	item int
}

func (s *Slot) Offer(item int) bool {
	if s.full.Load() {
		return false
	}
	s.item = item
	s.full.Store(true)
	return true
}

func (s *Slot) Poll() (int, bool) {
	if !s.full.Load() {
		return 0, false
	}
	item := s.item
	s.full.Store(false)
	return item, true
}

// Gauge shows its state only in ways that are not compared.
type Gauge struct{ hits atomic.Int64 }

func (g *Gauge) Hit() { g.hits.Add(1) }

func (g *Gauge) Stats() int { return int(g.hits.Load()) }

func (g *Gauge) Period() time.Duration { return time.Second }
