package spec

// Queue is a first-in, first-out queue.
//
//	Enqueue(v int)
//	Dequeue() (int, bool)
//	Take() int // waits while the queue is empty
//	Peek() (int, bool)
//	Len() int
var Queue = builtin(New("queue", []item(nil),
	Command("Enqueue", appended).Fills().Alias("enq", "push", "offer", "add", "put", "insert"),
	queueDequeue, queueTake, queuePeek, length[item](),
))

var (
	queueDequeue = Op("Dequeue", removeFirst).Absent("empty").Alias("deq", "pop", "poll", "remove")
	queuePeek    = Query("Peek", first).Absent("empty").Alias("front")
	queueTake    = Waiting("Take", func(items []item, _ None) ([]item, item, bool) {
		rest, head := removeFirst(items, None{})
		return rest, head.Value, head.OK
	})
)
