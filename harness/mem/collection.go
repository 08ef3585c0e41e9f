package mem

import "github.com/interleave/interleave/harness/internal/engine/memory"

// Stack is an atomic stack.
type Stack[T any] struct{ ref memory.Ref[[]T] }

// NewStack declares a stack that holds the given items, the last on top.
func NewStack[T any](p *Process, name string, items ...T) Stack[T] {
	return Stack[T]{memory.Declare(p.inner(), name, memory.Stack, items, nil)}
}

// Push puts v on top.
func (s Stack[T]) Push(v T) { add(s.ref, memory.Stack, ".Push(%v)", v) }

// Pop removes the top item, or reports false if there is none.
func (s Stack[T]) Pop() (v T, ok bool) {
	s.ref.Step(memory.Stack, memory.Updates)
	if items := s.ref.Get(); len(items) > 0 {
		v, ok = items[len(items)-1], true
		s.ref.Set(items[:len(items)-1])
	}
	noteItem(s.ref, ".Pop() = %v", v, ok)
	return v, ok
}

// Queue is an atomic queue.
type Queue[T any] struct{ ref memory.Ref[[]T] }

// NewQueue declares a queue that holds the given items, the first at its head.
func NewQueue[T any](p *Process, name string, items ...T) Queue[T] {
	return Queue[T]{memory.Declare(p.inner(), name, memory.Queue, items, nil)}
}

// Enqueue puts v at the tail.
func (q Queue[T]) Enqueue(v T) { add(q.ref, memory.Queue, ".Enqueue(%v)", v) }

// Dequeue removes the item at the head, or reports false if there is none.
func (q Queue[T]) Dequeue() (v T, ok bool) {
	q.ref.Step(memory.Queue, memory.Updates)
	if items := q.ref.Get(); len(items) > 0 {
		v, ok = items[0], true
		q.ref.Set(items[1:])
	}
	noteItem(q.ref, ".Dequeue() = %v", v, ok)
	return v, ok
}

// Peek returns the item at the head, or reports false if there is none. It makes the queue a stronger
// kind of object, [PeekQueues].
func (q Queue[T]) Peek() (v T, ok bool) {
	q.ref.Step(memory.PeekQueue, memory.Reads)
	if items := q.ref.Get(); len(items) > 0 {
		v, ok = items[0], true
	}
	noteItem(q.ref, ".Peek() = %v", v, ok)
	return v, ok
}

func add[T any](ref memory.Ref[[]T], kind memory.Kind, format string, v T) {
	ref.Step(kind, memory.Writes)
	ref.Set(append(ref.Get(), v))
	noteItem(ref, format, v, true)
}

func noteItem[T any](ref memory.Ref[[]T], format string, v T, ok bool) {
	switch {
	case !ref.Tracing():
	case ok:
		ref.Note("", format, v)
	default:
		ref.Note("", format, "empty")
	}
}
