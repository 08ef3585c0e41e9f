// Package commitadopt does nothing, which happens to meet validity and agreement, and is wait-free.
package commitadopt

import "github.com/interleave/interleave/harness/mem"

type Nothing struct{}

func New(*mem.Process) Nothing { return Nothing{} }

func (Nothing) Propose(v int) (int, bool) { return v, false }
