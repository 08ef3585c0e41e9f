package spec

import "slices"

// PriorityQueue gives out its smallest item first. It may hold an item more than once.
//
//	Insert(v int)
//	RemoveMin() (int, bool)
//	Len() int
var PriorityQueue = builtin(New("priority-queue", []item(nil),
	Command("Insert", func(sorted []item, v item) []item {
		i, _ := slices.BinarySearchFunc(sorted, v, item.Compare)
		return inserted(sorted, i, v)
	}).With(Keys(4)).Fills().Alias("add", "push", "enqueue", "enq", "offer"),
	Op("RemoveMin", removeFirst).Absent("empty").
		Alias("deletemin", "extractmin", "pop", "poll", "dequeue", "deq", "remove"),
	length[item](),
))
