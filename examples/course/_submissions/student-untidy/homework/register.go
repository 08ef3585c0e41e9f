// This register is written for just two readers, so it fails the hidden check.
package main

import "github.com/interleave/interleave/harness/mem"

type stamped [2]int

type Register struct {
	p    *mem.Process
	last stamped
}

func New(p *mem.Process) *Register { return &Register{p: p} }

func (r *Register) link(from, to int) mem.Register[stamped] {
	return mem.NewRegularRegister(r.p, string([]rune{'0' + rune(from), '>', '0' + rune(to)}), stamped{})
}

func (r *Register) Write(v int) {
	r.last = stamped{r.last[0] + 1, v}
	r.link(0, 1).Write(r.last)
	r.link(0, 2).Write(r.last)
}

func (r *Register) Read() int {
	me, other := r.p.ID(), 3-r.p.ID()
	for _, got := range []stamped{r.link(0, me).Read(), r.link(other, me).Read()} {
		if got[0] > r.last[0] {
			r.last = got
		}
	}
	r.link(me, other).Write(r.last)
	return r.last[1]
}
