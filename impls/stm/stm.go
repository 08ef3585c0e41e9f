// Package stm builds transactional memory from CASn, and CASn from transactional memory.
package stm

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/mem"
)

type versioned struct{ version, value int }

func (v versioned) String() string { return fmt.Sprintf("(v%d, %d)", v.version, v.value) }

// use is a variable that a transaction has used: as it found it, and as it will leave it.
type use struct {
	x             int
	found, left   versioned
	read, written bool
}

// STM buffers its writes, and commits with one CASn over all that it has read and written.
type STM struct {
	memory mem.Array[mem.CAS[versioned]]
	used   []use
}

// New returns an STM.
func New(p *mem.Process) *STM {
	return &STM{memory: mem.NewArray(p, "x", func(p *mem.Process, _ int) mem.CAS[versioned] {
		return mem.NewCAS(p, "", versioned{})
	})}
}

// Begin starts a transaction.
func (tx *STM) Begin() { tx.used = nil }

// Read returns the transaction's own value of x, and aborts if anything that it has read has changed.
func (tx *STM) Read(x int) (int, bool) {
	u := tx.open(x)
	if u.written {
		return u.left.value, true
	}
	u.read = true
	return u.found.value, tx.validate()
}

// Write buffers a write.
func (tx *STM) Write(x, v int) bool {
	u := tx.open(x)
	u.left, u.written = versioned{u.found.version + 1, v}, true
	return true
}

// Commit makes the writes, if all variables are still as they were first found.
func (tx *STM) Commit() bool {
	return tx.casn(func(u use) (versioned, bool) { return u.left, true })
}

// open reads x on its first use.
func (tx *STM) open(x int) *use {
	if i := slices.IndexFunc(tx.used, func(u use) bool { return u.x == x }); i >= 0 {
		return &tx.used[i]
	}
	found := tx.memory.At(x).Read()
	tx.used = append(tx.used, use{x: x, found: found, left: found})
	return &tx.used[len(tx.used)-1]
}

// validate swaps each variable that was read for itself.
func (tx *STM) validate() bool {
	return tx.casn(func(u use) (versioned, bool) { return u.found, u.read })
}

// casn swaps the variables that choose takes, from what was found to what it returns.
func (tx *STM) casn(choose func(use) (next versioned, taken bool)) bool {
	var cells []mem.CAS[versioned]
	var old, next []versioned
	for _, u := range tx.used {
		if v, taken := choose(u); taken {
			cells, old, next = append(cells, tx.memory.At(u.x)), append(old, u.found), append(next, v)
		}
	}
	return mem.CASn(cells, old, next)
}

// AsPrinted is broken: what it has read can change between its validation and its CASn. That is write skew.
type AsPrinted struct{ *STM }

// NewAsPrinted returns an AsPrinted.
func NewAsPrinted(p *mem.Process) AsPrinted { return AsPrinted{New(p)} }

// Commit validates the reads, then swaps the writes alone.
func (tx AsPrinted) Commit() bool {
	return tx.validate() && tx.casn(func(u use) (versioned, bool) { return u.left, u.written })
}

// NoReadValidation is broken: committed transactions serialize, but a doomed one can see a torn state.
type NoReadValidation struct{ *STM }

// NewNoReadValidation returns a NoReadValidation.
func NewNoReadValidation(p *mem.Process) NoReadValidation { return NoReadValidation{New(p)} }

// Read never aborts.
func (tx NoReadValidation) Read(x int) (int, bool) { return tx.open(x).left.value, true }
