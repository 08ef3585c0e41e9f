package mem

import (
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/reports"
)

// Register is a read-write register: atomic, regular or safe, as it was declared.
type Register[T any] struct {
	ref  memory.Ref[T]
	kind memory.Kind
	// values is what a safe register can hold.
	values []T
}

func newRegister[T any](p *Process, name string, kind memory.Kind, initial T, rights []Right) Register[T] {
	if _, isBit := any(&initial).(*bool); isBit {
		kind--
	}
	return Register[T]{ref: memory.Declare(p.inner(), name, kind, initial, rights), kind: kind}
}

// NewRegister declares an atomic register.
func NewRegister[T any](p *Process, name string, initial T, rights ...Right) Register[T] {
	return newRegister(p, name, memory.Register, initial, rights)
}

// NewRegularRegister declares a regular register, which one process may write. A write takes two
// steps, and a read between them returns the old value or the new.
func NewRegularRegister[T any](p *Process, name string, initial T, rights ...Right) Register[T] {
	return newRegister(p, name, memory.RegularRegister, initial, rights)
}

// NewSafeRegister declares a safe register, which one process may write. It holds values[0] at first.
// A write takes two steps, and a read between them returns any of the values.
func NewSafeRegister[T any](p *Process, name string, values []T, rights ...Right) Register[T] {
	if len(values) == 0 {
		panic("safe register " + name + " has no values: list those that it can hold, the initial one first")
	}
	r := newRegister(p, name, memory.SafeRegister, values[0], rights)
	r.values = values
	return r
}

var bothBits = []bool{false, true}

// NewSafeBit declares a safe register of one bit, false at first.
func NewSafeBit(p *Process, name string, rights ...Right) Register[bool] {
	return NewSafeRegister(p, name, bothBits, rights...)
}

// Read returns the register's value.
func (r Register[T]) Read() T {
	r.ref.Intend(0, r.values...)
	r.ref.Step(r.kind, memory.Reads)
	var v T
	var kind reports.StepKind
	if r.ref.Overlapping() {
		v, kind = r.ref.GetAny(r.values), reports.ReadOverlaps
	} else {
		v = r.ref.Get()
	}
	if r.ref.Tracing() {
		r.ref.Note(kind, ".Read() = %v", v)
	}
	return v
}

// Write sets the register's value.
func (r Register[T]) Write(v T) {
	if r.isAtomic() {
		write(r.ref, r.kind, v)
		return
	}
	r.ref.Intend(0, v)
	r.ref.Step(r.kind, memory.Writes)
	r.ref.BeginWrite(v)
	if r.ref.Tracing() {
		r.ref.Note(reports.WriteBegins, ".Write(%v)", v)
	}
	r.ref.Intend(0, v)
	r.ref.Step(r.kind, memory.Writes)
	r.ref.Set(v)
	if r.ref.Tracing() {
		r.ref.Note(reports.WriteEnds, ".Write(%v)", v)
	}
}

func (r Register[T]) isAtomic() bool { return r.kind >= memory.AtomicBit }

// Copy sets r to the value of from, in one step. Both must be atomic.
func (r Register[T]) Copy(from Register[T]) { r.transfer(from, memory.Copy, memory.Reads) }

// Move sets r to the value of from, and from to the zero value, in one step. Both must be atomic.
func (r Register[T]) Move(from Register[T]) { r.transfer(from, memory.Move, memory.Updates) }

func (r Register[T]) transfer(from Register[T], kind memory.Kind, use memory.Use) {
	if !r.isAtomic() || !from.isAtomic() {
		panic("Copy and Move need atomic registers: declare both with NewRegister")
	}
	r.ref.Step(kind, memory.Writes)
	from.ref.Join(kind, use)
	v, format := from.ref.Get(), ".Copy(%v) writes %v"
	if kind == memory.Move {
		from.ref.Set(*new(T))
		format = ".Move(%v) writes %v"
	}
	r.ref.Set(v)
	if r.ref.Tracing() {
		r.ref.Note("", format, from.ref.Name(), v)
	}
}
