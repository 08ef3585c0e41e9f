package register

import "github.com/interleave/interleave/harness/mem"

// t is how many base registers may fail.
const t = 1

// FaultTolerant is an atomic register for one reader, from base registers of which t may fail. With two
// readers it is not atomic: the only register that has the new value can fail between their reads.
type FaultTolerant struct {
	regs mem.FailingRegisters[stamped]
	last stamped
}

// NewFaultTolerant returns a FaultTolerant on t+1 registers that say so when they have failed.
func NewFaultTolerant(p *mem.Process) *FaultTolerant {
	return &FaultTolerant{regs: mem.NewFailingRegisters(p, "R", t+1, stamped{}, mem.Failures{Most: t})}
}

// NewFaultTolerantSilent returns a FaultTolerant on 2t+1 registers that never answer once they have
// failed. The t+1 answers that it waits for are then a majority.
func NewFaultTolerantSilent(p *mem.Process) *FaultTolerant {
	return &FaultTolerant{regs: mem.NewFailingRegisters(p, "R", 2*t+1, stamped{}, mem.Failures{Most: t, Silent: true})}
}

// Write writes v with the next timestamp to all registers, and waits for t+1 answers.
func (r *FaultTolerant) Write(v int) {
	r.last = stamped{r.last.ts + 1, v}
	r.regs.WriteAll(r.last, t+1)
}

// Read reads all registers, waits for t+1 answers, and returns the newest value that it has ever seen.
func (r *FaultTolerant) Read() int {
	for _, reply := range r.regs.ReadAll(t + 1) {
		if !reply.Failed {
			r.last = newer(r.last, reply.Value)
		}
	}
	return r.last.value
}
