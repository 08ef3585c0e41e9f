// Package queue is linearizable, but has a lock.
package queue

import "sync"

type Queue struct {
	sync.Mutex
	items []int
}

func New() *Queue { return &Queue{} }

func (q *Queue) Enqueue(v int) {
	q.Lock()
	defer q.Unlock()
	q.items = append(q.items, v)
}

func (q *Queue) Dequeue() (v int, ok bool) {
	q.Lock()
	defer q.Unlock()
	if ok = len(q.items) > 0; ok {
		v, q.items = q.items[0], q.items[1:]
	}
	return v, ok
}
