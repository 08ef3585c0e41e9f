package mem

import "github.com/interleave/interleave/harness/internal/engine/memory"

// Snapshot is an atomic snapshot object, with a component for each process.
type Snapshot[T any] struct {
	scope   *memory.Process
	initial T
}

// NewSnapshot declares a snapshot object whose components all start with the same value.
func NewSnapshot[T any](p *Process, name string, initial T) Snapshot[T] {
	return Snapshot[T]{p.inner().Scope(name), initial}
}

// component is an object of its own, so that the search knows that updates commute.
func (s Snapshot[T]) component(i int) memory.Ref[T] {
	return memory.Declare(s.scope.Item(i), "", memory.Snapshot, s.initial, nil)
}

// Update sets the caller's own component.
func (s Snapshot[T]) Update(v T) {
	own := s.component(s.scope.ID())
	own.Step(memory.Snapshot, memory.Writes)
	own.Set(v)
	if own.Tracing() {
		own.NoteText("", s.scope.Name()+".Update("+memory.Show(v)+")")
	}
}

// Scan returns all components, in one step.
func (s Snapshot[T]) Scan() []T {
	first, view := s.component(0), make([]T, s.scope.N())
	first.Step(memory.Snapshot, memory.Reads)
	for i := range view {
		component := s.component(i)
		component.Join(memory.Snapshot, memory.Reads)
		view[i] = component.Get()
	}
	if first.Tracing() {
		first.NoteText("", s.scope.Name()+".Scan() = "+memory.Show(view))
	}
	return view
}
