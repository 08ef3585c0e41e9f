package waiting

import "github.com/interleave/interleave/harness/mem"

// Barrier is the sense-reversing barrier. The last to arrive resets the count, and then flips the sense.
type Barrier struct {
	n       int
	mySense bool
	arrived mem.CAS[int]
	sense   mem.Register[bool]
}

// NewBarrier returns a Barrier for all processes of the system.
func NewBarrier(p *mem.Process) *Barrier {
	return &Barrier{n: p.N(), arrived: mem.NewCAS(p, "arrived", 0), sense: mem.NewRegister(p, "sense", false)}
}

// Await returns once all have arrived.
func (b *Barrier) Await() {
	if b.arrivesLast() {
		b.arrived.Write(0)
		b.sense.Write(b.mySense)
		return
	}
	b.awaitSense()
}

func (b *Barrier) arrivesLast() bool {
	b.mySense = !b.mySense
	for {
		count := b.arrived.Read()
		if b.arrived.CAS(count, count+1) {
			return count+1 == b.n
		}
	}
}

func (b *Barrier) awaitSense() {
	for b.sense.Read() != b.mySense {
	}
}

// LateReset is broken: a process that hurries into the next round is counted, and then forgotten.
type LateReset struct{ *Barrier }

// NewLateReset returns a LateReset.
func NewLateReset(p *mem.Process) LateReset { return LateReset{NewBarrier(p)} }

// Await lets the others go before it resets the count.
func (b LateReset) Await() {
	if b.arrivesLast() {
		b.sense.Write(b.mySense)
		b.arrived.Write(0)
		return
	}
	b.awaitSense()
}
