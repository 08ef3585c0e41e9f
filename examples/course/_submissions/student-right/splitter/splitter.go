package splitter

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

type Splitter struct {
	p    *mem.Process
	name mem.Register[int]
	open mem.Register[bool]
}

func New(p *mem.Process) *Splitter {
	return &Splitter{p, mem.NewRegister(p, "name", -1), mem.NewRegister(p, "open", true)}
}

func (s *Splitter) Split() spec.Direction {
	if s.name.Write(s.p.ID()); !s.open.Read() {
		return spec.Right
	}
	if s.open.Write(false); s.name.Read() != s.p.ID() {
		return spec.Left
	}
	return spec.Stop
}
