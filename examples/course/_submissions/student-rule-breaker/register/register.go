// Package register uses the very object that it was to build.
package register

import "github.com/interleave/interleave/harness/mem"

func New(p *mem.Process) mem.Register[int] { return mem.NewRegister(p, "atomic", 0) }
