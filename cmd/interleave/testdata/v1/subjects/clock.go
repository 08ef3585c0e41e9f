package subjects

import (
	"context"
	"sync/atomic"
	"time"
)

// timed drops an increment that has waited too long for its turn.
type timed struct {
	turn chan struct{}
	n    atomic.Int64
}

func (c *timed) Increment() {
	timer := time.NewTimer(10 * time.Millisecond)
	defer timer.Stop()
	select {
	case c.turn <- struct{}{}:
		c.n.Add(1)
		<-c.turn
	case <-timer.C:
	}
}

func (c *timed) Read() int { return int(c.n.Load()) }

// deferred counts on a timer, and takes a longer sleep as proof that it has run.
type deferred struct{ n atomic.Int64 }

func (c *deferred) Increment() {
	time.AfterFunc(time.Millisecond, func() { c.n.Store(c.n.Load() + 1) })
	time.Sleep(5 * time.Millisecond)
}

func (c *deferred) Read() int { return int(c.n.Load()) }

// impatient is timed with a context.
type impatient struct {
	turn chan struct{}
	n    atomic.Int64
}

func (c *impatient) Increment() {
	ctx, cancel := context.WithTimeout(context.Background(), 50*time.Millisecond)
	defer cancel()
	select {
	case c.turn <- struct{}{}:
		c.n.Add(1)
		<-c.turn
	case <-ctx.Done():
	}
}

func (c *impatient) Read() int { return int(c.n.Load()) }
