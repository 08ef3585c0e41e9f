package subjects

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// mapped loads and then stores.
type mapped struct{ m sync.Map }

func (c *mapped) Increment() { c.m.Store("n", c.Read()+1) }

func (c *mapped) Read() int {
	n, _ := c.m.LoadOrStore("n", 0)
	return n.(int)
}

// swapping does not try again.
type swapping struct{ n int64 }

func (c *swapping) Increment() {
	n := atomic.LoadInt64(&c.n)
	atomic.CompareAndSwapInt64(&c.n, n, n+1)
}

func (c *swapping) Read() int { return int(atomic.LoadInt64(&c.n)) }

// spinning reads before it has the lock, and trusts what it read if it had to wait.
type spinning struct {
	held atomic.Bool
	n    atomic.Int64
}

func (c *spinning) Increment() {
	n, waited := c.n.Load(), false
	for !c.held.CompareAndSwap(false, true) {
		waited = true
	}
	if !waited {
		n = c.n.Load()
	}
	c.n.Store(n + 1)
	c.held.Store(false)
}

func (c *spinning) Read() int { return int(c.n.Load()) }

// polite waits until it is alone, and never steps back.
type polite struct{ inside, n atomic.Int64 }

func (c *polite) Increment() {
	c.inside.Add(1)
	for c.inside.Load() > 1 {
		runtime.Gosched()
	}
	c.n.Add(1)
	c.inside.Add(-1)
}

func (c *polite) Read() int { return int(c.n.Load()) }

// counting has a race that changes no result.
type counting struct {
	calls int
	n     atomic.Int64
}

func (c *counting) Increment() {
	c.calls++
	c.n.Add(1)
}

func (c *counting) Read() int { return int(c.n.Load()) }

// unguarded has a race that loses an update.
type unguarded struct{ n int }

func (c *unguarded) Increment() { c.n++ }
func (c *unguarded) Read() int  { return c.n }
