// Package barrier works once, and then lets everyone through.
package barrier

import "homework/monitor"

type Barrier struct {
	monitor.Monitor
	over    monitor.Condition
	missing int
}

func New(n int) *Barrier {
	b := &Barrier{missing: n}
	b.over = b.NewCondition()
	return b
}

func (b *Barrier) Await() {
	b.Enter()
	defer b.Leave()
	b.missing--
	b.over.Broadcast()
	for b.missing > 0 {
		b.over.Wait()
	}
}
