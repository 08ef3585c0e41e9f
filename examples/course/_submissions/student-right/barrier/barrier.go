// Package barrier numbers its rounds.
package barrier

import "homework/monitor"

type Barrier struct {
	monitor.Monitor
	over              monitor.Condition
	n, arrived, round int
}

func New(n int) *Barrier {
	b := &Barrier{n: n}
	b.over = b.NewCondition()
	return b
}

func (b *Barrier) Await() {
	b.Enter()
	defer b.Leave()
	round := b.round
	b.arrived++
	if b.arrived == b.n {
		b.arrived, b.round = 0, round+1
		b.over.Broadcast()
	}
	for b.round == round {
		b.over.Wait()
	}
}
