package mem

import (
	"fmt"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/memory"
)

// CAS is an atomic register with compare-and-swap.
type CAS[T comparable] struct{ ref memory.Ref[T] }

// NewCAS declares a compare-and-swap object.
func NewCAS[T comparable](p *Process, name string, initial T, rights ...Right) CAS[T] {
	return CAS[T]{memory.Declare(p.inner(), name, memory.CAS, initial, rights)}
}

// Read returns the value.
func (c CAS[T]) Read() T { return read(c.ref, memory.CAS) }

// Write sets the value.
func (c CAS[T]) Write(v T) { write(c.ref, memory.CAS, v) }

// CAS sets the value to next if it is old, and reports whether it did.
func (c CAS[T]) CAS(old, next T) bool {
	c.ref.Intend(0, old, next)
	c.ref.Step(memory.CAS, memory.Updates)
	swapped := c.ref.Get() == old
	if swapped {
		c.ref.Set(next)
	}
	if c.ref.Tracing() {
		c.ref.Note("", ".CAS(%v, %v) = %v", old, next, swapped)
	}
	return swapped
}

// Swap sets the value and returns the old one. That makes the object one of the [Swaps] as well.
func (c CAS[T]) Swap(v T) T { return Swap[T](c).Swap(v) }

// DoubleCAS sets both objects to next if both hold old, in one step, and reports whether it did.
func DoubleCAS[T comparable](a, b CAS[T], old, next T) bool {
	return swapAll("DoubleCAS", memory.DoubleCAS, []CAS[T]{a, b}, []T{old, old}, []T{next, next})
}

// CASn sets each objects[i] to next[i] if each holds old[i], in one step, and reports whether it did.
// With no objects it takes no step, and succeeds.
func CASn[T comparable](objects []CAS[T], old, next []T) bool {
	if len(old) != len(objects) || len(next) != len(objects) {
		panic(fmt.Sprintf("CASn got %d objects, %d old values and %d new ones: give as many of each",
			len(objects), len(old), len(next)))
	}
	return len(objects) == 0 || swapAll("CASn", memory.CASn, objects, old, next)
}

func swapAll[T comparable](name string, kind memory.Kind, objects []CAS[T], old, next []T) bool {
	first, swapped := objects[0].ref, true
	first.Step(kind, memory.Updates)
	for i, c := range objects {
		c.ref.Join(kind, memory.Updates)
		swapped = c.ref.Get() == old[i] && swapped
	}
	for i := 0; swapped && i < len(objects); i++ {
		objects[i].ref.Set(next[i])
	}
	if first.Tracing() {
		changes := make([]string, len(objects))
		for i, c := range objects {
			changes[i] = fmt.Sprintf("%s: %v → %v", c.ref.Name(), old[i], next[i])
		}
		first.NoteText("", fmt.Sprintf("%s(%s) = %t", name, strings.Join(changes, ", "), swapped))
	}
	return swapped
}
