// This splitter is right, but takes a step too many.
package main

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

type door struct{ *mem.Process }

func New(p *mem.Process) door { return door{p} }

func (d door) Split() spec.Direction {
	x, y := mem.NewRegister(d.Process, "x", -1), mem.NewRegister(d.Process, "y", 0)
	x.Write(d.ID())
	if y.Read()+y.Read() > 0 {
		return spec.Right
	}
	y.Write(1)
	return map[bool]spec.Direction{true: spec.Stop, false: spec.Left}[x.Read() == d.ID()]
}
