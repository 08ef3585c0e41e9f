package classic

import "sync/atomic"

// Queue is the lock-free queue of Michael and Scott. Its head is a node whose item has left already. Its tail
// may lag one node behind the last, and whoever sees that moves it on.
type Queue struct{ head, tail atomic.Pointer[node] }

// NewQueue returns an empty queue.
func NewQueue() *Queue {
	q, first := &Queue{}, &node{}
	q.head.Store(first)
	q.tail.Store(first)
	return q
}

// Enqueue puts v at the back.
func (q *Queue) Enqueue(v int) {
	n := &node{value: v}
	for {
		tail := q.tail.Load()
		linked := tail.next.CompareAndSwap(nil, n)
		q.tail.CompareAndSwap(tail, tail.next.Load())
		if linked {
			return
		}
	}
}

// Dequeue takes the front item away, if there is one.
func (q *Queue) Dequeue() (int, bool) {
	for {
		head, tail := q.head.Load(), q.tail.Load()
		switch next := head.next.Load(); {
		case next == nil:
			return 0, false
		case head == tail:
			q.tail.CompareAndSwap(tail, next)
		case q.head.CompareAndSwap(head, next):
			return next.value, true
		}
	}
}

// SwingFirstQueue is broken: it moves the tail before it links the node. Until then, the items that others
// enqueue cannot be reached.
type SwingFirstQueue struct{ *Queue }

// Enqueue puts v at the back.
func (q SwingFirstQueue) Enqueue(v int) {
	n := &node{value: v}
	q.tail.Swap(n).next.Store(n)
}
