package stm

import "github.com/interleave/interleave/harness/mem"

// memory is any transactional memory.
type memory interface {
	Begin()
	Read(x int) (int, bool)
	Write(x, v int) bool
	Commit() bool
}

// CASn is a compare-and-swap of several words, as a transaction that is tried until it commits.
type CASn struct{ tx memory }

// NewCASn returns a CASn on a transactional memory that is a base object.
func NewCASn(p *mem.Process) CASn { return CASn{mem.NewTransactionalMemory(p, "tm")} }

// NewCASnOnSTM returns a CASn on this package's [STM].
func NewCASnOnSTM(p *mem.Process) CASn { return CASn{New(p.Scope("stm"))} }

// Read returns one word.
func (c CASn) Read(address int) int {
	for {
		c.tx.Begin()
		if v, ok := c.tx.Read(address); ok && c.tx.Commit() {
			return v
		}
	}
}

// CASn sets each word to its new value if each has its old one.
func (c CASn) CASn(addresses, old, next []int) bool {
	return c.swap(addresses, old, next, func(i int) int { return i })
}

func (c CASn) swap(addresses, old, next []int, index func(i int) int) bool {
	for {
		c.tx.Begin()
		same, live := true, true
		for i := 0; i < len(addresses) && same && live; i++ {
			var v int
			v, live = c.tx.Read(addresses[index(i)])
			same = v == old[index(i)]
		}
		for i := 0; i < len(addresses) && same && live; i++ {
			live = c.tx.Write(addresses[index(i)], next[index(i)])
		}
		if live && c.tx.Commit() {
			return same
		}
	}
}

// CASnAsPrinted is broken: it indexes by n, the number of words, where it should index by i.
type CASnAsPrinted struct{ correct CASn }

// NewCASnAsPrinted returns a CASnAsPrinted.
func NewCASnAsPrinted(p *mem.Process) CASnAsPrinted { return CASnAsPrinted{NewCASn(p)} }

// Read returns one word.
func (c CASnAsPrinted) Read(address int) int { return c.correct.Read(address) }

// CASn runs off the end of its arguments.
func (c CASnAsPrinted) CASn(addresses, old, next []int) bool {
	return c.correct.swap(addresses, old, next, func(int) int { return len(addresses) })
}
