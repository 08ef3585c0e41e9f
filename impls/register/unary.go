// Package register builds stronger registers from weaker ones.
//
// Like all packages under impls, it holds reference algorithms and deliberately broken variants. A variant
// embeds the algorithm that it spoils, and replaces only the method that differs.
package register

import "github.com/interleave/interleave/harness/mem"

// M is the number of values that a unary register holds.
const M = 3

// NoValue is what a read of a unary register returns if it finds no bit set.
const NoValue = -1

// Unary holds the value v as a 1 in bit v, with 0 in all bits below. On regular bits it is regular.
type Unary struct{ bit mem.Array[mem.Register[bool]] }

// NewUnary returns a Unary on regular bits.
func NewUnary(p *mem.Process) Unary {
	return Unary{mem.NewArray(p, "bit", func(p *mem.Process, i int) mem.Register[bool] {
		return mem.NewRegularRegister(p, "", i == 0)
	})}
}

// NewUnaryOnAtomicBits returns a Unary on atomic bits. That does not make it atomic.
func NewUnaryOnAtomicBits(p *mem.Process) Unary {
	return Unary{mem.NewArray(p, "bit", func(p *mem.Process, i int) mem.Register[bool] {
		return mem.NewRegister(p, "", i == 0)
	})}
}

// Write sets bit v, then clears the bits below it, downward.
func (r Unary) Write(v int) {
	r.bit.At(v).Write(true)
	for i := v - 1; i >= 0; i-- {
		r.bit.At(i).Write(false)
	}
}

// Read scans upward to the first 1.
func (r Unary) Read() int {
	for i := range M {
		if r.bit.At(i).Read() {
			return i
		}
	}
	return NoValue
}

// UnaryAtomic is atomic for one reader.
type UnaryAtomic struct{ Unary }

// NewUnaryAtomic returns a UnaryAtomic.
func NewUnaryAtomic(p *mem.Process) UnaryAtomic { return UnaryAtomic{NewUnaryOnAtomicBits(p)} }

// Read scans up to the first 1, then back down, and returns the lowest 1 that it saw.
func (r UnaryAtomic) Read() int {
	v := r.Unary.Read()
	for i := v - 1; i >= 0; i-- {
		if r.bit.At(i).Read() {
			v = i
		}
	}
	return v
}

// ZeroClearingWriter is broken: for a moment no bit is set.
type ZeroClearingWriter struct{ Unary }

// NewZeroClearingWriter returns a ZeroClearingWriter.
func NewZeroClearingWriter(p *mem.Process) ZeroClearingWriter { return ZeroClearingWriter{NewUnary(p)} }

// Write clears all bits, then sets bit v.
func (r ZeroClearingWriter) Write(v int) {
	for i := range M {
		r.bit.At(i).Write(false)
	}
	r.bit.At(v).Write(true)
}

// ClearBeforeSet is broken: a reader can pass the cleared bits before the new one is set.
type ClearBeforeSet struct{ Unary }

// NewClearBeforeSet returns a ClearBeforeSet.
func NewClearBeforeSet(p *mem.Process) ClearBeforeSet { return ClearBeforeSet{NewUnary(p)} }

// Write clears the bits below v, then sets bit v.
func (r ClearBeforeSet) Write(v int) {
	for i := v - 1; i >= 0; i-- {
		r.bit.At(i).Write(false)
	}
	r.bit.At(v).Write(true)
}

// ClearUpward is broken: it uncovers the 1 of an older write before clearing it.
type ClearUpward struct{ Unary }

// NewClearUpward returns a ClearUpward.
func NewClearUpward(p *mem.Process) ClearUpward { return ClearUpward{NewUnary(p)} }

// Write sets bit v, then clears the bits below it, upward.
func (r ClearUpward) Write(v int) {
	r.bit.At(v).Write(true)
	for i := range v {
		r.bit.At(i).Write(false)
	}
}
