// Package buffer has a condition for each reason to wait.
package buffer

import "homework/monitor"

type Buffer struct {
	monitor.Monitor
	notFull, notEmpty monitor.Condition
	capacity          int
	items             []int
}

func New(capacity int) *Buffer {
	b := &Buffer{capacity: capacity}
	b.notFull, b.notEmpty = b.NewCondition(), b.NewCondition()
	return b
}

func (b *Buffer) Put(v int) {
	b.Enter()
	defer b.Leave()
	for len(b.items) == b.capacity {
		b.notFull.Wait()
	}
	b.items = append(b.items, v)
	b.notEmpty.Signal()
}

func (b *Buffer) Take() int {
	b.Enter()
	defer b.Leave()
	for len(b.items) == 0 {
		b.notEmpty.Wait()
	}
	v := b.items[0]
	b.items = b.items[1:]
	b.notFull.Signal()
	return v
}
