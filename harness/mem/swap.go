package mem

import "github.com/interleave/interleave/harness/internal/engine/memory"

// Swap is an atomic register that can be read and written in one step. One of bool is test-and-set.
type Swap[T any] struct{ ref memory.Ref[T] }

// NewSwap declares a swap object.
func NewSwap[T any](p *Process, name string, initial T, rights ...Right) Swap[T] {
	return Swap[T]{memory.Declare(p.inner(), name, memory.Swap, initial, rights)}
}

// Read returns the value.
func (s Swap[T]) Read() T { return read(s.ref, memory.Swap) }

// Write sets the value.
func (s Swap[T]) Write(v T) { write(s.ref, memory.Swap, v) }

// Swap sets the value and returns the old one.
func (s Swap[T]) Swap(v T) T {
	s.ref.Intend(0, v)
	s.ref.Step(memory.Swap, memory.Updates)
	old := s.ref.Peek()
	s.ref.Set(v)
	if s.ref.Tracing() {
		s.ref.Note("", ".Swap(%v) = %v", v, old)
	}
	return old
}
