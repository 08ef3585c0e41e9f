// Package mutant holds the switches that rewritten algorithms consult.
package mutant

import (
	"maps"
	"slices"

	"github.com/interleave/interleave/harness/mem"
)

var (
	// Active names the switch that is on. Set it only between checks.
	Active  string
	reached map[string]bool
)

// Reached returns the switches that work consults. It must use one goroutine at a time.
func Reached(work func()) []string {
	reached = map[string]bool{}
	defer func() { reached = nil }()
	work()
	return slices.Sorted(maps.Keys(reached))
}

// On reports whether the switch is on.
func On(name string) bool {
	if reached != nil {
		reached[name] = true
	}
	return name == Active
}

// Negate returns b, or its opposite.
func Negate(name string, b bool) bool { return b != On(name) }

// Raise returns n, or one more.
func Raise(name string, n int) int {
	if On(name) {
		return n + 1
	}
	return n
}

// Lower returns n, or one less.
func Lower(name string, n int) int { return 2*n - Raise(name, n) }

// NewRegister declares an atomic register, or a regular one.
func NewRegister[T any](name string, p *mem.Process, register string, initial T, rights ...mem.Right) mem.Register[T] {
	if On(name) {
		return mem.NewRegularRegister(p, register, initial, rights...)
	}
	return mem.NewRegister(p, register, initial, rights...)
}

// NewRegularRegister declares a regular register or, if it is a bit, perhaps a safe one.
func NewRegularRegister[T any](name string, p *mem.Process, register string, initial T, rights ...mem.Right) mem.Register[T] {
	if bit, ok := any(initial).(bool); ok && On(name) {
		return mem.NewSafeRegister(p, register, []T{initial, any(!bit).(T)}, rights...)
	}
	return mem.NewRegularRegister(p, register, initial, rights...)
}
