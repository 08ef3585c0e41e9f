// Package lock is a tournament: a process climbs a tree that has Peterson's lock at each node.
package lock

import "github.com/interleave/interleave/harness/mem"

type Lock struct {
	leaf  int
	wants mem.RegisterArray[bool] // by the child that a process comes from
	waits mem.RegisterArray[int]  // by node
}

func New(p *mem.Process) *Lock {
	return &Lock{p.N() + p.ID(), mem.NewRegisters(p, "wants", false), mem.NewRegisters(p, "waits", 0)}
}

func (l *Lock) Lock() {
	for child := l.leaf; child > 1; child /= 2 {
		l.wants.At(child).Write(true)
		l.waits.At(child / 2).Write(child)
		for l.wants.At(child^1).Read() && l.waits.At(child/2).Read() == child {
		}
	}
}

func (l *Lock) Unlock() { l.descendTo(l.leaf) }

func (l *Lock) descendTo(child int) {
	if child > 1 {
		l.descendTo(child / 2)
		l.wants.At(child).Write(false)
	}
}
