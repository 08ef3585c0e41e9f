package lock

import "github.com/interleave/interleave/harness/mem"

// TestAndSet is the spin lock on one bit. Whoever comes when it is free takes it, so a process can starve.
type TestAndSet struct {
	p    *mem.Process
	held mem.Swap[bool]
}

// NewTestAndSet returns a TestAndSet.
func NewTestAndSet(p *mem.Process) *TestAndSet { return &TestAndSet{p, mem.NewSwap(p, "held", false)} }

// Lock sets the bit until it finds that it was clear.
func (l *TestAndSet) Lock() {
	l.p.EndDoorway()
	for l.held.Swap(true) {
	}
}

// Unlock clears the bit.
func (l *TestAndSet) Unlock() { l.held.Write(false) }

// TestThenSet is broken: two can find the bit clear before either sets it.
type TestThenSet struct{ *TestAndSet }

// NewTestThenSet returns a TestThenSet.
func NewTestThenSet(p *mem.Process) TestThenSet { return TestThenSet{NewTestAndSet(p)} }

// Lock tests and sets in two steps.
func (l TestThenSet) Lock() {
	l.p.EndDoorway()
	for l.held.Read() {
	}
	l.held.Write(true)
}
