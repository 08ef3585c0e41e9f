// Package splitter loops without taking a step.
package splitter

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

type Splitter struct{ turns int }

func New(*mem.Process) *Splitter { return &Splitter{} }

func (s *Splitter) Split() spec.Direction {
	for {
		s.turns++
	}
}
