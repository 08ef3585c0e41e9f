// Package splitter has splitters, which send the processes that enter left or right and stop at most one.
package splitter

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

// Splitter is the splitter from two registers.
type Splitter struct {
	id     int
	last   mem.Register[int]
	closed mem.Register[bool]
}

// New returns a Splitter.
func New(p *mem.Process) Splitter {
	const nobody = -1
	return Splitter{p.ID(), mem.NewRegister(p, "P", nobody), mem.NewRegister(p, "S", false)}
}

// Split stops the process that finds the door open and is still the last to have arrived.
func (s Splitter) Split() spec.Direction {
	s.last.Write(s.id)
	if s.closed.Read() {
		return spec.Right
	}
	s.closed.Write(true)
	if s.last.Read() == s.id {
		return spec.Stop
	}
	return spec.Left
}

// Traversed reports whether some process has gone through the door.
func (s Splitter) Traversed() bool { return s.closed.Read() }

// NoRecheck is broken: all who find the door open stop.
type NoRecheck struct{ Splitter }

// NewNoRecheck returns a NoRecheck.
func NewNoRecheck(p *mem.Process) NoRecheck { return NoRecheck{New(p)} }

// Split does not read P again.
func (s NoRecheck) Split() spec.Direction {
	s.last.Write(s.id)
	if s.closed.Read() {
		return spec.Right
	}
	s.closed.Write(true)
	return spec.Stop
}
