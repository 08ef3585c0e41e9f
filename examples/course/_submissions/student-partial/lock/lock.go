// Package lock gives way to lower numbers. It cannot get stuck, but a high number can starve.
package lock

import "github.com/interleave/interleave/harness/mem"

type Lock struct {
	me, n int
	flags mem.RegisterArray[bool]
}

func New(p *mem.Process) *Lock {
	return &Lock{p.ID(), p.N(), mem.NewSingleWriterRegisters(p, "flag", false)}
}

func (l *Lock) raisedAmong(from, to int) bool {
	for other := from; other < to; other++ {
		if other != l.me && l.flags.At(other).Read() {
			return true
		}
	}
	return false
}

func (l *Lock) Unlock() { l.flags.At(l.me).Write(false) }

func (l *Lock) Lock() {
	for {
		l.flags.At(l.me).Write(false)
		for l.raisedAmong(0, l.me) {
		}
		l.flags.At(l.me).Write(true)
		if !l.raisedAmong(0, l.me) {
			break
		}
	}
	for l.raisedAmong(l.me+1, l.n) {
	}
}
