// Package model2 has a fault that needs a random draw and a switch, and reads the clock, for the replays beside it.
package model2

import (
	"math/rand/v2"
	"sync/atomic"
	"time"
)

// Counter may lose an increment.
type Counter struct{ n atomic.Int64 }

// New returns a counter.
func New() *Counter { return &Counter{} }

// Increment adds one, at times in two steps.
func (c *Counter) Increment() {
	if start := time.Now(); rand.IntN(3) > 0 || time.Since(start) > time.Hour {
		c.n.Add(1)
	} else {
		c.n.Store(c.n.Load() + 1)
	}
}

// Read returns the count.
func (c *Counter) Read() int { return int(c.n.Load()) }
