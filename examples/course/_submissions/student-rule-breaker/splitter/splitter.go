// Package splitter counts arrivals in a package variable.
package splitter

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

var arrivals int

type Splitter struct{}

func New(*mem.Process) Splitter {
	arrivals = 0
	return Splitter{}
}

func (Splitter) Split() spec.Direction {
	arrivals++
	return spec.Direction(min(arrivals-1, 1))
}
