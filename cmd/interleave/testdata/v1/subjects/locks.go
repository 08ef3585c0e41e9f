package subjects

import (
	"sync"
	"sync/atomic"
)

// mutexCounter lets go of the lock between its read and its write.
type mutexCounter struct {
	mu sync.Mutex
	n  int
}

func (c *mutexCounter) Increment() {
	n := c.Read()
	c.mu.Lock()
	c.n = n + 1
	c.mu.Unlock()
}

func (c *mutexCounter) Read() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.n
}

// rwCounter reads twice under the read lock, and a waiting writer comes between.
type rwCounter struct {
	mu sync.RWMutex
	n  int
}

func (c *rwCounter) Increment() {
	c.mu.Lock()
	c.n++
	c.mu.Unlock()
}

func (c *rwCounter) Read() int {
	c.mu.RLock()
	defer c.mu.RUnlock()
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.n
}

// condCounter does not look at its condition again when it wakes.
type condCounter struct {
	mu   sync.Mutex
	free *sync.Cond
	busy bool
	n    atomic.Int64
}

func newCondCounter() Counter {
	c := new(condCounter)
	c.free = sync.NewCond(&c.mu)
	return c
}

func (c *condCounter) Increment() {
	c.mu.Lock()
	if c.busy {
		c.free.Wait()
	}
	c.busy = true
	c.mu.Unlock()
	c.n.Store(c.n.Load() + 1)
	c.mu.Lock()
	c.busy = false
	c.free.Broadcast()
	c.mu.Unlock()
}

func (c *condCounter) Read() int { return int(c.n.Load()) }

// groupCounter's goroutine says that it is done before it is.
type groupCounter struct{ n atomic.Int64 }

func (c *groupCounter) Increment() {
	var group sync.WaitGroup
	group.Add(1)
	go func() {
		group.Done()
		c.n.Add(1)
	}()
	group.Wait()
}

func (c *groupCounter) Read() int { return int(c.n.Load()) }

// onceCounter counts before it has set itself up.
type onceCounter struct {
	once sync.Once
	n    atomic.Int64
}

func (c *onceCounter) Increment() {
	c.n.Add(1)
	c.once.Do(func() { c.n.Store(1) })
}

func (c *onceCounter) Read() int { return int(c.n.Load()) }

// twoLocks takes its locks in both orders.
type twoLocks struct {
	a, b sync.Mutex
	n    int
}

func (c *twoLocks) Increment() {
	c.a.Lock()
	defer c.a.Unlock()
	c.b.Lock()
	defer c.b.Unlock()
	c.n++
}

func (c *twoLocks) Read() int {
	c.b.Lock()
	defer c.b.Unlock()
	c.a.Lock()
	defer c.a.Unlock()
	return c.n
}
