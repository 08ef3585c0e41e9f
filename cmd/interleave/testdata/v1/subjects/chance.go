package subjects

import (
	"math/rand"
	randv2 "math/rand/v2"
	"sync"
	"sync/atomic"
)

// pooled uses a cell after it has put it back.
type pooled struct {
	cells sync.Pool
	n     atomic.Int64
}

func newPooled() Counter {
	return &pooled{cells: sync.Pool{New: func() any { return new(atomic.Int64) }}}
}

func (c *pooled) Increment() {
	cell := c.cells.Get().(*atomic.Int64)
	cell.Store(1)
	c.cells.Put(cell)
	c.n.Add(cell.Swap(0))
}

func (c *pooled) Read() int { return int(c.n.Load()) }

// striped picks a stripe at random, and forgets the last one when it reads.
type striped struct{ stripes [16]atomic.Int64 }

func (c *striped) Increment() { c.stripes[4*rand.Intn(4)+randv2.IntN(4)].Add(1) }

func (c *striped) Read() (n int) {
	for i := range len(c.stripes) - 1 {
		n += int(c.stripes[i].Load())
	}
	return n
}

// ordered takes its locks in the order of a map.
type ordered struct {
	locks map[string]*sync.Mutex
	n     int
}

func newOrdered() Counter {
	return &ordered{locks: map[string]*sync.Mutex{"a": {}, "b": {}, "c": {}}}
}

func (c *ordered) add(delta int) int {
	for _, lock := range c.locks {
		lock.Lock()
		defer lock.Unlock()
	}
	c.n += delta
	return c.n
}

func (c *ordered) Increment() { c.add(1) }
func (c *ordered) Read() int  { return c.add(0) }
