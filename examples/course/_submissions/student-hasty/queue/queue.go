// Package queue hands each call to a goroutine. That is no lock, but if the goroutine stops, so does every call.
package queue

type Queue struct {
	calls chan func()
	items []int
}

func New() *Queue {
	q := &Queue{calls: make(chan func())}
	go func() {
		for call := range q.calls {
			call()
		}
	}()
	return q
}

func (q *Queue) Enqueue(v int) { q.calls <- func() { q.items = append(q.items, v) } }

func (q *Queue) Dequeue() (v int, ok bool) {
	done := make(chan struct{})
	q.calls <- func() {
		ok = len(q.items) > 0
		if ok {
			v, q.items = q.items[0], q.items[1:]
		}
		close(done)
	}
	<-done
	return v, ok
}
