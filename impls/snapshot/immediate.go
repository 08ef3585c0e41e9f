package snapshot

import (
	"math"

	"github.com/interleave/interleave/harness/mem"
)

// Immediate is the immediate snapshot of Borowsky and Gafni. A process goes down from level n until it finds
// as many processes at its level or below as the level's number.
type Immediate struct {
	me, n  int
	levels mem.RegisterArray[int]
}

// NewImmediate returns an Immediate.
func NewImmediate(p *mem.Process) Immediate {
	return Immediate{p.ID(), p.N(), mem.NewSingleWriterRegisters(p, "level", math.MaxInt)}
}

// Join returns the processes at the level where this one stops, and below it.
func (s Immediate) Join() []int {
	for level := s.n; ; level-- {
		view := s.descendTo(level)
		if len(view) >= level {
			return view
		}
	}
}

func (s Immediate) descendTo(level int) (view []int) {
	s.levels.At(s.me).Write(level)
	for process := range s.n {
		if s.levels.At(process).Read() <= level {
			view = append(view, process)
		}
	}
	return view
}

// NotImmediate is broken: its views are snapshots, but one can have a process that goes on to see more.
type NotImmediate struct{ Immediate }

// NewNotImmediate returns a NotImmediate.
func NewNotImmediate(p *mem.Process) NotImmediate { return NotImmediate{NewImmediate(p)} }

// Join stays at the first level, and collects until it sees the same processes twice.
func (s NotImmediate) Join() []int {
	var earlier []int
	for {
		view := s.descendTo(s.n)
		if len(view) == len(earlier) {
			return view
		}
		earlier = view
	}
}
