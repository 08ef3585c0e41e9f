// Package splitter lets two stop, if both find the door open.
package splitter

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

type Splitter struct{ shut mem.Register[bool] }

func New(p *mem.Process) Splitter { return Splitter{mem.NewRegister(p, "shut", false)} }

func (s Splitter) Split() spec.Direction {
	if s.shut.Read() {
		return spec.Right
	}
	s.shut.Write(true)
	return spec.Stop
}
