// Package counter builds an (m+1)-valued counter from a mod-m counter, among anonymous processes.
package counter

import "github.com/interleave/interleave/harness/mem"

// M is the modulus of the base counter.
const M = 2

// FromModular tells a count of M from a count of 0 by a flag.
type FromModular struct {
	count   mem.ModCounter
	started mem.Register[bool]
}

// NewFromModular returns a FromModular.
func NewFromModular(p *mem.Process) FromModular {
	return FromModular{mem.NewModCounter(p, "C", M), mem.NewRegister(p, "R", false)}
}

// Increment counts, then raises the flag.
func (c FromModular) Increment() {
	c.count.Increment()
	c.started.Write(true)
}

// Read reads the flag, then the count.
func (c FromModular) Read() int {
	started := c.started.Read()
	count := c.count.Read()
	return interpret(started, count)
}

func interpret(started bool, count int) int {
	switch {
	case !started:
		return 0
	case count == 0:
		return M
	default:
		return count
	}
}

// FlagFirst is broken: between the two steps of the first increment, the counter reads as M.
type FlagFirst struct{ FromModular }

// NewFlagFirst returns a FlagFirst.
func NewFlagFirst(p *mem.Process) FlagFirst { return FlagFirst{NewFromModular(p)} }

// Increment raises the flag, then counts.
func (c FlagFirst) Increment() {
	c.started.Write(true)
	c.count.Increment()
}

// ReadSwapped is broken: a read that the first increment falls within returns M.
type ReadSwapped struct{ FromModular }

// NewReadSwapped returns a ReadSwapped.
func NewReadSwapped(p *mem.Process) ReadSwapped { return ReadSwapped{NewFromModular(p)} }

// Read reads the count, then the flag.
func (c ReadSwapped) Read() int {
	count := c.count.Read()
	started := c.started.Read()
	return interpret(started, count)
}
