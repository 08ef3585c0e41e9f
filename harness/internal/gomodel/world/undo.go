package world

import (
	"reflect"
	"slices"
	"unsafe"
)

// Package variables outlast an execution, and each execution must start from the same state. So writes are
// logged and undone. There is no telling which memory a package variable leads to, so all are.

// change is how to undo a write: by a function, or else by putting back a number.
type change struct {
	undo    func()
	address unsafe.Pointer
	old     [8]byte
	size    uintptr
}

// Global says that the goroutine has mentioned a package variable.
func (g *G) Global() { g.world.logging = true }

// Logging reports whether changes to memory must be given to [G.Undo].
func (g *G) Logging() bool { return g.world.logging }

// Undo has f called when the execution is over, the latest first.
func (g *G) Undo(f func()) { g.log(change{undo: f}) }

func (g *G) log(c change) {
	const most, perStep = 1 << 23, 8
	w := g.world
	w.undo = append(w.undo, c)
	if len(w.undo)%perStep == 0 {
		w.machine.Steps++ // for budgets
	}
	if len(w.undo) == most {
		g.Unsupported("writes to memory millions of times in one run")
	}
}

// Save has the variable put back, if it may outlast the execution.
func Save[T any](g *G, p *T) {
	if !g.world.logging {
		return
	}
	if kind := reflect.TypeFor[T]().Kind(); kind <= reflect.Float64 {
		c := change{address: unsafe.Pointer(p), size: unsafe.Sizeof(*p)}
		copy(c.old[:], unsafe.Slice((*byte)(c.address), c.size))
		g.log(c)
		return
	}
	old := *p
	g.Undo(func() { *p = old })
}

func (w *World) rollBack() {
	for _, c := range slices.Backward(w.undo) {
		if c.undo != nil {
			c.undo()
		} else {
			copy(unsafe.Slice((*byte)(c.address), c.size), c.old[:])
		}
	}
	clear(w.undo)
	w.undo, w.logging = w.undo[:0], false
}
