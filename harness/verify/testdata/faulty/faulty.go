// Package faulty has types with faults that need no specification to be seen.
package faulty

import (
	"sync"
	"sync/atomic"
	"time"
)

// Store has two faults: its Len counts late, and its Add can lose a write.
type Store struct {
	m sync.Map
	n atomic.Int64
}

func (s *Store) Put(key string, value int) {
	if _, had := s.m.Swap(key, value); !had {
		s.n.Add(1)
	}
}

func (s *Store) Get(key string) (any, bool) { return s.m.Load(key) }

func (s *Store) Len() int64 { return s.n.Load() }

func (s *Store) Add(key string, delta int) {
	if old, ok := s.m.Load(key); ok {
		s.m.Store(key, old.(int)+delta)
	}
}

// Account locks itself and then the other.
type Account struct {
	mu      sync.Mutex
	balance int
}

func (a *Account) Transfer(to *Account, amount int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if to != a {
		to.mu.Lock()
		defer to.mu.Unlock()
	}
	a.balance, to.balance = a.balance-amount, to.balance+amount
}

// Gate can be closed twice, but not at once.
type Gate struct{ done chan struct{} }

func NewGate() *Gate { return &Gate{make(chan struct{})} }

func (g *Gate) Close() {
	select {
	case <-g.done:
	default:
		close(g.done)
	}
}

// Registry hands out its own map.
type Registry struct {
	mu    sync.Mutex
	names map[string]bool
}

func NewRegistry() *Registry { return &Registry{names: map[string]bool{}} }

func (r *Registry) Add(name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.names[name] = true
}

func (r *Registry) Names() map[string]bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.names
}

// Sleepy sleeps between its read and its write.
type Sleepy struct{ n atomic.Int64 }

func (s *Sleepy) Next() int64 {
	n := s.n.Load() + 1
	time.Sleep(time.Millisecond)
	s.n.Store(n)
	return n
}

// Expiring has a janitor that looks under one lock and deletes under another.
type Expiring struct {
	mu     sync.Mutex
	value  int
	stored time.Time
}

func NewExpiring(ttl time.Duration) *Expiring {
	e := &Expiring{}
	go func() {
		for range time.Tick(ttl) {
			e.mu.Lock()
			old := time.Since(e.stored) > ttl
			e.mu.Unlock()
			e.mu.Lock()
			if old {
				e.value = 0
			}
			e.mu.Unlock()
		}
	}()
	return e
}

func (e *Expiring) Set(value int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.value, e.stored = value, time.Now()
}

func (e *Expiring) Get() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.value
}

// List was never meant for concurrent use.
type List struct{ items []int }

func NewList() *List { return &List{} }

func (l *List) Append(item int) { l.items = append(l.items, item) }

func (l *List) Len() int { return len(l.items) }

func (l *List) Clear() { l.items = nil }

type counter struct{ n atomic.Int64 }

func (c *counter) next() int64 {
	c.store(c.n.Load() + 1)
	return c.n.Load()
}

func (c *counter) store(n int64) { c.n.Store(n) }

// Mailbox signals only when it stops being empty, so a second waiter may sleep beside an item.
type Mailbox struct {
	filled *sync.Cond
	items  []int
}

func NewMailbox() *Mailbox { return &Mailbox{filled: sync.NewCond(new(sync.Mutex))} }

func (m *Mailbox) Put(v int) {
	m.filled.L.Lock()
	defer m.filled.L.Unlock()
	m.items = append(m.items, v)
	if len(m.items) == 1 {
		m.filled.Signal()
	}
}

func (m *Mailbox) Take() int {
	m.filled.L.Lock()
	defer m.filled.L.Unlock()
	for len(m.items) == 0 {
		m.filled.Wait()
	}
	v := m.items[0]
	m.items = m.items[1:]
	return v
}
