package spec

import (
	"fmt"
	"math"
)

// BoundedQueue is a first-in, first-out queue that holds a limited number of items. The harness
// asks the implementation how many; for a recorded history, use [Spec.WithSize].
//
//	Cap() int // required
//	TryEnqueue(v int) bool
//	Put(v int) // waits while the queue is full
//	Dequeue() (int, bool)
//	Take() int // waits while the queue is empty
//	Peek() (int, bool)
//	Len() int
var BoundedQueue = builtin(boundedQueue(math.MaxInt).derive(func(s *Spec) {
	s.sizing = &sizing{method: "Cap", build: boundedQueue}
}))

func boundedQueue(capacity int) *Spec {
	tryEnqueue := func(items []item, v item) ([]item, bool) {
		if len(items) >= capacity {
			return items, false
		}
		return appended(items, v), true
	}
	why := func(items []item, _ item, _ bool) string {
		return fmt.Sprintf("the queue has room for %[2]d and held %[1]d", len(items), capacity)
	}
	s := New("bounded-queue", []item(nil),
		Op("TryEnqueue", tryEnqueue).Fills().Explained(why).Alias("offer", "tryenq"),
		Waiting("Put", func(items []item, v item) ([]item, None, bool) {
			next, ok := tryEnqueue(items, v)
			return next, None{}, ok
		}).Fills().Explained(func([]item, item, None) string { return "the queue was full" }).Alias("enqueue", "enq"),
		queueDequeue, queueTake, queuePeek, length[item](),
	)
	if capacity < 1 {
		s.fail(fmt.Errorf("its capacity is %d: it must be at least 1", capacity))
	}
	return s
}
