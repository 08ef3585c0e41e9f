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
