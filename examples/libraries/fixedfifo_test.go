package libraries

import (
	"testing"

	"github.com/enriquebris/goconcurrentqueue"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/spec"
)

// fifo gives the library's methods the names that the specification has for them.
type fifo struct{ queue *goconcurrentqueue.FixedFIFO }

func (f fifo) Cap() int { return f.queue.GetCap() }

func (f fifo) TryEnqueue(v int) bool { return f.queue.Enqueue(v) == nil }

func (f fifo) Take() int {
	v, err := f.queue.DequeueOrWaitForNextElement()
	if err != nil {
		panic(err)
	}
	return v.(int)
}

// A dequeue finds the queue empty, and an enqueue finds no waiter, before the dequeue has signed up as one.
func TestFixedFIFOLosesAWakeUp(t *testing.T) {
	expectDeadlock(t, spec.BoundedQueue, harness.Object(func() fifo { return fifo{goconcurrentqueue.NewFixedFIFO(8)} }), 2)
}
