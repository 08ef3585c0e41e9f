package lang

import (
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Global is given the address of a package variable wherever the code mentions one.
func Global[T any](p *T) *T {
	if g := world.Current(); g != nil {
		g.Global()
	}
	return p
}

// Load reads a variable.
func Load[T any](p *T, site string) T {
	if g := world.Current(); g != nil && g.Access(unsafe.Pointer(p), unsafe.Sizeof(*p), world.Read, site) {
		g.NoteAccess(world.Read, site, g.Show(*p))
	}
	return *p
}

// Reading comes before the code reads a variable by itself.
func Reading[T any](p *T, site string) *T {
	if g := world.Current(); g != nil && p != nil {
		touch(g, unsafe.Pointer(p), unsafe.Sizeof(*p), world.Read, site)
	}
	return p
}

// Writing comes before the code writes a variable by itself.
func Writing[T any](p *T, site string) *T {
	if g := world.Current(); g != nil && p != nil {
		touch(g, unsafe.Pointer(p), unsafe.Sizeof(*p), world.Write, site)
		world.Save(g, p)
	}
	return p
}

func touch(g *world.G, address unsafe.Pointer, size uintptr, mode world.Mode, site string) {
	if g.Access(address, size, mode, site) {
		g.NoteAccess(mode, site, "")
	}
}

// Variable is one that is about to be assigned to. The value comes in a second call, so that it need only
// be assignable to T.
type Variable[T any] struct {
	p    *T
	site string
}

// At returns the variable at p.
func At[T any](p *T, site string) Variable[T] { return Variable[T]{p, site} }

// Set writes the variable.
func (v Variable[T]) Set(value T) {
	if g := world.Current(); g != nil {
		if g.Access(unsafe.Pointer(v.p), unsafe.Sizeof(value), world.Write, v.site) {
			g.NoteAccess(world.Write, v.site, g.Show(value))
		}
		world.Save(g, v.p)
	}
	*v.p = value
}

func touchAll[E any](g *world.G, s []E, mode world.Mode, site string) {
	if len(s) == 0 {
		return
	}
	touch(g, unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]), mode, site)
	if mode == world.Write && g.Logging() {
		old := append([]E(nil), s...)
		g.Undo(func() { copy(s, old) })
	}
}

// ReadingAll comes before the code reads the elements of a slice.
func ReadingAll[S ~[]E, E any](s S, site string) S {
	if g := world.Current(); g != nil {
		touchAll(g, s, world.Read, site)
	}
	return s
}

// WritingAll comes before the code writes the elements of a slice.
func WritingAll[S ~[]E, E any](s S, site string) S {
	if g := world.Current(); g != nil {
		touchAll(g, s, world.Write, site)
	}
	return s
}

// Slice is one that is about to be appended to, or copied to.
type Slice[S ~[]E, E any] struct {
	s    S
	site string
}

// Into returns the slice.
func Into[S ~[]E, E any](s S, site string) Slice[S, E] { return Slice[S, E]{s, site} }

// Append is the built-in append.
func (to Slice[S, E]) Append(items ...E) S {
	if g, n := world.Current(), len(to.s); g != nil && n+len(items) <= cap(to.s) {
		touchAll(g, to.s[n:n+len(items)], world.Write, to.site)
	} else if g != nil {
		touchAll(g, to.s, world.Read, to.site)
	}
	return append(to.s, items...)
}

// Copy is the built-in copy.
func (to Slice[S, E]) Copy(from []E, site string) int {
	if g, n := world.Current(), min(len(to.s), len(from)); g != nil {
		touchAll(g, from[:n], world.Read, site)
		touchAll(g, to.s[:n], world.Write, to.site)
	}
	return copy(to.s, from)
}

// SliceRange is a range clause over a slice.
type SliceRange[E any] struct {
	s    []E
	next int
	site string
}

// RangeSlice returns the clause, and zero values with which to declare its variables.
func RangeSlice[S ~[]E, E any](s S, site string) (r SliceRange[E], index int, element E) {
	return SliceRange[E]{s: s, site: site}, 0, element
}

// Next sets the variables that are not nil, and reports whether there is another round.
func (r *SliceRange[E]) Next(index *int, element *E) bool {
	if r.next == len(r.s) {
		return false
	}
	if index != nil {
		*index = r.next
	}
	*element = Load(&r.s[r.next], r.site)
	r.next++
	return true
}
