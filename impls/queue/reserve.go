// Package queue has queues on an unbounded array. Items are not 0, which marks an empty slot.
package queue

import "github.com/interleave/interleave/harness/mem"

const empty = 0

// ReserveThenStore is broken: a slot that is reserved but not yet filled hides the items behind it.
type ReserveThenStore struct {
	head, tail mem.CAS[int]
	items      mem.RegisterArray[int]
}

// NewReserveThenStore returns a ReserveThenStore.
func NewReserveThenStore(p *mem.Process) *ReserveThenStore {
	return &ReserveThenStore{mem.NewCAS(p, "head", 0), mem.NewCAS(p, "tail", 0), mem.NewRegisters(p, "items", empty)}
}

// Enqueue reserves a slot, then stores in it.
func (q *ReserveThenStore) Enqueue(v int) {
	for {
		slot := q.tail.Read()
		if q.tail.CAS(slot, slot+1) {
			q.items.At(slot).Write(v)
			return
		}
	}
}

// Dequeue takes an empty slot at the head for an empty queue.
func (q *ReserveThenStore) Dequeue() (int, bool) {
	for {
		slot := q.head.Read()
		v := q.items.At(slot).Read()
		if v == empty {
			return 0, false
		}
		if q.head.CAS(slot, slot+1) {
			return v, true
		}
	}
}
