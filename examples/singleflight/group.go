// Package singleflight is an example of code that no specification fits, and whose test is searched instead.
package singleflight

import "sync"

// Group lets callers that come at the same time share one call of a function.
type Group struct {
	mu      sync.Mutex
	running *call
}

type call struct {
	done   chan struct{}
	result int
}

// Do returns the result of f, or of the call that is running already.
func (g *Group) Do(f func() int) int {
	g.mu.Lock()
	if c := g.running; c != nil {
		g.mu.Unlock()
		<-c.done
		return c.result
	}
	c := &call{done: make(chan struct{})}
	g.running = c
	g.mu.Unlock()

	c.result = f()
	g.mu.Lock()
	g.running = nil
	g.mu.Unlock()
	close(c.done)
	return c.result
}
