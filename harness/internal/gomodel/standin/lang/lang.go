// Package lang stands in for the parts of the language that instrumented code cannot use as they are. Like
// its siblings it is no API: only code that the instrumenter has written calls it.
package lang

import (
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Go is the go statement.
func Go(body func()) {
	switch g := world.Current(); {
	case g != nil:
		g.Go(body)
	case world.Initialising():
		world.Residents.Add(1)
		go func() {
			defer world.Residents.Add(-1)
			body()
		}()
	default:
		go body()
	}
}

// Round begins a round of a loop that may never end.
func Round() {
	if g := world.Current(); g != nil {
		g.Round(false)
	}
}

// Count begins a round of a loop that has a bound.
func Count() {
	if g := world.Current(); g != nil {
		g.Round(true)
	}
}

// Recurse begins a function that calls itself.
func Recurse() {
	if g := world.Current(); g != nil {
		g.Recurse()
	}
}

// Recovered is given what recover returns.
func Recovered(value any) any {
	if world.Unrecoverable(value) {
		panic(value)
	}
	return value
}

// True and False are the constants, which the code may have declared otherwise.
const (
	True  = true
	False = false
)

// Int is int.
type Int = int

// File is an instrumented file's own variable.
type File = world.File

// Reach begins a block.
func Reach(f *File, block int) {
	if g := world.Current(); g != nil {
		g.Reach(f, block)
	}
}

// Sized is given a slice that the code has made.
func Sized[S ~[]E, E any](s S) S {
	if g := world.Current(); g != nil {
		var element E
		g.Allocate(cap(s), uintptr(cap(s))*unsafe.Sizeof(element))
	}
	return s
}

// Hinted is given the size of a map that the code makes.
func Hinted[N integer](n N) N {
	const bytesPerEntry, largest = 32, 1 << 30
	if g := world.Current(); g != nil && n > 0 && uint64(n) < largest {
		g.Allocate(int(n), uintptr(n)*bytesPerEntry)
	}
	return n
}

// Large is given a large variable that the code has allocated.
func Large[T any](p *T) *T {
	if g := world.Current(); g != nil {
		g.Allocate(0, unsafe.Sizeof(*p))
	}
	return p
}

// Unmodelled returns x, unless the goroutine is under the scheduler, which cannot follow what the code does next.
func Unmodelled[T any](x T, what string) T {
	if g := world.Current(); g != nil && !g.Tolerated(what) {
		g.Unsupported(what)
	}
	if world.Initialising() {
		world.ReachedOutside.Store(new(what))
	}
	return x
}

// Assembly is given the first pointer among the arguments of a function in assembly.
func Assembly[P any](pointer P, name string) P {
	if g := world.Current(); g != nil {
		g.Assembly(pointerIn(pointer), name)
	}
	return pointer
}

// pointerIn returns the pointer that a value of a pointer, map or channel type is.
func pointerIn[T any](x T) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&x)) }
