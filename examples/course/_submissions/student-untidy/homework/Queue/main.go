// This queue reserves a slot and then fills it, and a dequeue takes an unfilled slot for an empty queue.
package main

import (
	"fmt"
	"os"
	"sync/atomic"
)

type slot struct {
	item atomic.Pointer[int]
	next atomic.Pointer[slot]
}

func (s *slot) after() *slot {
	s.next.CompareAndSwap(nil, &slot{})
	return s.next.Load()
}

type Queue struct{ front, back atomic.Pointer[slot] }

func New() *Queue {
	q, s := &Queue{}, &slot{}
	q.front.Store(s)
	q.back.Store(s)
	return q
}

func (q *Queue) Enqueue(v int) {
	s := q.back.Load()
	for !q.back.CompareAndSwap(s, s.after()) {
		s = q.back.Load()
	}
	s.item.Store(&v)
}

func (q *Queue) Dequeue() (int, bool) {
	for s := q.front.Load(); s.item.Load() != nil; s = q.front.Load() {
		if q.front.CompareAndSwap(s, s.after()) {
			return *s.item.Load(), true
		}
	}
	return 0, false
}

func main() {
	fmt.Println(New().Dequeue())
	os.Exit(0)
}
