// Package buffer has one condition, so a signal can wake the wrong kind of waiter. That takes five processes.
package buffer

import "homework/monitor"

type Buffer struct {
	monitor.Monitor
	changed  monitor.Condition
	capacity int
	items    []int
}

func New(capacity int) *Buffer {
	b := &Buffer{capacity: capacity}
	b.changed = b.NewCondition()
	return b
}

func (b *Buffer) Put(v int) {
	b.Enter()
	defer b.Leave()
	for len(b.items) == b.capacity {
		b.changed.Wait()
	}
	b.items = append(b.items, v)
	b.changed.Signal()
}

func (b *Buffer) Take() int {
	b.Enter()
	defer b.Leave()
	for len(b.items) == 0 {
		b.changed.Wait()
	}
	v := b.items[0]
	b.items = b.items[1:]
	b.changed.Signal()
	return v
}
