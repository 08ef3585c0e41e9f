// Package consensus never decides, and so never decides wrongly.
package consensus

import "github.com/interleave/interleave/harness/mem"

type Waiter struct{ done mem.Register[bool] }

func New(p *mem.Process) Waiter { return Waiter{mem.NewRegister(p, "done", false)} }

func (w Waiter) Propose(v int) int {
	for !w.done.Read() {
	}
	return v
}
