package queue

import "github.com/interleave/interleave/harness/mem"

// slots is the array of the Herlihy-Wing queue, and its enqueue.
type slots struct {
	tail  mem.FetchAndIncrement
	items mem.Array[mem.Swap[int]]
}

func newSlots(p *mem.Process) slots {
	return slots{mem.NewFetchAndIncrement(p, "tail"), mem.NewArray(p, "items", func(p *mem.Process, _ int) mem.Swap[int] {
		return mem.NewSwap(p, "", empty)
	})}
}

// Enqueue reserves a slot, then stores in it.
func (q *slots) Enqueue(v int) {
	slot := q.tail.FetchAndIncrement()
	q.items.At(slot).Write(v)
}

// sweep takes the first item that it finds in the slots that were reserved when it began.
func (q *slots) sweep() (int, bool) {
	for slot := range q.tail.Read() {
		if v := q.items.At(slot).Swap(empty); v != empty {
			return v, true
		}
	}
	return 0, false
}

// HerlihyWing is the queue of Herlihy and Wing. It is linearizable, though an enqueue need not take
// effect at either of its steps.
type HerlihyWing struct{ slots }

// NewHerlihyWing returns a HerlihyWing.
func NewHerlihyWing(p *mem.Process) *HerlihyWing { return &HerlihyWing{newSlots(p)} }

// Take sweeps until it finds an item. It never reports an empty queue.
func (q *HerlihyWing) Take() int {
	for {
		if v, ok := q.sweep(); ok {
			return v
		}
	}
}

// OnePass is broken: items can come in behind a sweep while those ahead of it are taken.
type OnePass struct{ slots }

// NewOnePass returns a OnePass.
func NewOnePass(p *mem.Process) *OnePass { return &OnePass{newSlots(p)} }

// Dequeue reports an empty queue after one sweep.
func (q *OnePass) Dequeue() (int, bool) { return q.sweep() }

// PointAtReserve is a [HerlihyWing] with a false claim: a later slot can be filled and taken first.
type PointAtReserve struct {
	*HerlihyWing
	p *mem.Process
}

// NewPointAtReserve returns a PointAtReserve.
func NewPointAtReserve(p *mem.Process) PointAtReserve { return PointAtReserve{NewHerlihyWing(p), p} }

// Enqueue claims to take effect at the increment.
func (q PointAtReserve) Enqueue(v int) {
	slot := q.tail.FetchAndIncrement()
	q.p.Linearize()
	q.items.At(slot).Write(v)
}

// PointAtStore is a [HerlihyWing] with a false claim: an earlier slot can be filled later and taken first.
type PointAtStore struct {
	*HerlihyWing
	p *mem.Process
}

// NewPointAtStore returns a PointAtStore.
func NewPointAtStore(p *mem.Process) PointAtStore { return PointAtStore{NewHerlihyWing(p), p} }

// Enqueue claims to take effect at the store.
func (q PointAtStore) Enqueue(v int) {
	q.HerlihyWing.Enqueue(v)
	q.p.Linearize()
}
