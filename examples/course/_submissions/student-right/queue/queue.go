// Package queue is the queue of Michael and Scott.
package queue

import (
	"sync/atomic"
	"unsafe"
)

type node struct {
	value int
	next  unsafe.Pointer
}

type Queue struct{ head, tail unsafe.Pointer }

func New() *Queue {
	dummy := unsafe.Pointer(&node{})
	return &Queue{dummy, dummy}
}

func load(p *unsafe.Pointer) *node { return (*node)(atomic.LoadPointer(p)) }

func swap(p *unsafe.Pointer, from, to *node) bool {
	return atomic.CompareAndSwapPointer(p, unsafe.Pointer(from), unsafe.Pointer(to))
}

func (q *Queue) Enqueue(v int) {
	for fresh := (&node{value: v}); ; {
		last := load(&q.tail)
		linked := swap(&last.next, nil, fresh)
		if swap(&q.tail, last, load(&last.next)); linked {
			return
		}
	}
}

func (q *Queue) Dequeue() (int, bool) {
	for {
		dummy := load(&q.head)
		if first := load(&dummy.next); first == nil {
			return 0, false
		} else if swap(&q.head, dummy, first) {
			return first.value, true
		}
	}
}
