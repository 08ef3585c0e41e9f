// Package consensus overflows its stack.
package consensus

import "github.com/interleave/interleave/harness/mem"

type Consensus struct{}

func New(*mem.Process) Consensus { return Consensus{} }

func (c Consensus) Propose(v int) int { return c.Propose(v+1) - 1 }
