// Package register has each reader pass on what it is about to return.
package register

import "github.com/interleave/interleave/harness/mem"

type version struct{ number, value int }

type Register struct {
	me, n  int
	mail   mem.Grid[mem.Register[version]] // by sender, then by receiver
	newest version
}

func New(p *mem.Process) *Register {
	box := func(p *mem.Process, _, _ int) mem.Register[version] { return mem.NewRegularRegister(p, "", version{}) }
	return &Register{me: p.ID(), n: p.N(), mail: mem.NewGrid(p, "mail", box)}
}

func (r *Register) Write(v int) {
	r.newest = version{r.newest.number + 1, v}
	r.broadcast()
}

func (r *Register) Read() int {
	for sender := range r.n {
		if got := r.mail.At(sender, r.me).Read(); got.number > r.newest.number {
			r.newest = got
		}
	}
	r.broadcast()
	return r.newest.value
}

func (r *Register) broadcast() {
	for receiver := 1; receiver < r.n; receiver++ {
		r.mail.At(r.me, receiver).Write(r.newest)
	}
}
