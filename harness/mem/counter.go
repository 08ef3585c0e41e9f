package mem

import "github.com/interleave/interleave/harness/internal/engine/memory"

// FetchAndIncrement is a counter that starts at 0.
type FetchAndIncrement struct{ ref memory.Ref[int] }

// NewFetchAndIncrement declares a fetch-and-increment object.
func NewFetchAndIncrement(p *Process, name string, rights ...Right) FetchAndIncrement {
	return FetchAndIncrement{memory.Declare(p.inner(), name, memory.FetchAndIncrement, 0, rights)}
}

// Read returns the count.
func (f FetchAndIncrement) Read() int { return read(f.ref, memory.FetchAndIncrement) }

// FetchAndIncrement adds one, and returns the count as it was before.
func (f FetchAndIncrement) FetchAndIncrement() int {
	f.ref.Intend(0)
	f.ref.Step(memory.FetchAndIncrement, memory.Updates)
	old := f.ref.Peek()
	f.ref.Set(old + 1)
	if f.ref.Tracing() {
		f.ref.Note("", ".FetchAndIncrement() = %v", old)
	}
	return old
}

// ModCounter is a counter that starts at 0 and goes back to 0 when it reaches m.
type ModCounter struct {
	ref memory.Ref[int]
	m   int
}

// NewModCounter declares a mod-m counter.
func NewModCounter(p *Process, name string, m int, rights ...Right) ModCounter {
	if m < 1 {
		panic("counter " + name + " needs a modulus of at least 1")
	}
	return ModCounter{memory.Declare(p.inner(), name, memory.ModCounter, 0, rights), m}
}

// Read returns the count.
func (c ModCounter) Read() int { return read(c.ref, memory.ModCounter) }

// Increment adds one, modulo m.
func (c ModCounter) Increment() {
	c.ref.Intend(c.m)
	c.ref.Step(memory.ModCounter, memory.Writes)
	c.ref.Set((c.ref.Peek() + 1) % c.m)
	if c.ref.Tracing() {
		c.ref.Note("", ".Increment()")
	}
}
