// Package example has a counter that loses updates.
package example

import "sync/atomic"

type Counter struct{ n atomic.Int64 }

func New() *Counter { return &Counter{} }

func (c *Counter) Increment() { c.n.Store(c.n.Load() + 1) }

func (c *Counter) Read() int { return int(c.n.Load()) }
