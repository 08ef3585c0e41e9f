// Package counter is an example of an algorithm of your own, checked against a built-in specification.
package counter

import "github.com/interleave/interleave/harness/mem"

// Counter is a lock-free counter.
type Counter struct{ count mem.CAS[int] }

// New is called once for each process. All get the same base object, since they give it the same name.
func New(p *mem.Process) *Counter { return &Counter{mem.NewCAS(p, "count", 0)} }

// Increment adds one. Put c.count.Write(old + 1) in place of the CAS to see a counterexample.
func (c *Counter) Increment() {
	for {
		old := c.count.Read()
		if c.count.CAS(old, old+1) {
			return
		}
	}
}

// Read returns the count.
func (c *Counter) Read() int { return c.count.Read() }
