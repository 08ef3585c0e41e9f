// Package register does not compile.
package register

import "github.com/interleave/interleave/harness/mem"

func New(p *mem.Process) *Register { return &Register{p} }
