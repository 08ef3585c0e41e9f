// Package register is regular but not atomic: its readers do not tell each other what they have read.
package register

import "github.com/interleave/interleave/harness/mem"

type Register struct {
	p      *mem.Process
	copies mem.Array[mem.Register[int]]
}

func New(p *mem.Process) Register {
	return Register{p, mem.NewArray(p, "copy", func(p *mem.Process, _ int) mem.Register[int] { return mem.NewRegularRegister(p, "", 0) })}
}

func (r Register) Write(v int) {
	for reader := 1; reader < r.p.N(); reader++ {
		r.copies.At(reader).Write(v)
	}
}

func (r Register) Read() int { return r.copies.At(r.p.ID()).Read() }
