package world

import (
	"reflect"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// Implies reports whether selecting the member of x accesses memory that the source does not mention.
func (g *G) Implies(x any, name string) bool {
	t := reflect.TypeOf(x)
	return t != nil && !g.FirstRevision() && !routeTo(t, name).silent(t)
}

// Dispatch comes before a field or method of x is selected, and makes the accesses that that implies.
func (g *G) Dispatch(x any, name, site string) { g.dispatch(x, name, site, g.Logging()) }

// Calls comes before standard code calls a method of x. Like all that such code writes, it is not undone.
func (g *G) Calls(x any, name, site string) { g.dispatch(x, name, site, false) }

func (g *G) dispatch(x any, name, site string, undo bool) {
	if (undo || !g.world.alone()) && g.Implies(x, name) {
		g.follow(x, name, func(t reflect.Type, address unsafe.Pointer, mode Mode, _ *declaration) {
			g.accessValue(t, address, mode, site)
			if mode == Write && undo {
				variable, old := reflect.NewAt(t, address).Elem(), reflect.New(t).Elem()
				old.Set(variable)
				g.Undo(func() { variable.Set(old) })
			}
		})
	}
}

// Invoke comes after [World.Enter], before the harness itself calls a method of the object.
func (w *World) Invoke(t *sched.Thread, object any, name string) {
	g := w.of(t)
	if w.alone() || !g.Implies(object, name) {
		return
	}
	g.follow(object, name, func(t reflect.Type, address unsafe.Pointer, mode Mode, method *declaration) {
		site := "embedded:0:0 an embedded " + t.String()
		if method != nil {
			site, g.source = method.Site, reports.Source{File: method.path, Line: method.Line}
			defer func() { g.source = reports.Source{} }()
		}
		g.accessValue(t, address, mode, site)
	})
}

func (g *G) accessValue(t reflect.Type, address unsafe.Pointer, mode Mode, site string) {
	if g.Access(address, t.Size(), mode, site) {
		g.NoteAccess(mode, site, "")
	}
}

// Implementer returns the type whose method runs when that of x is called, or nil.
func (g *G) Implementer(x any, name string) reflect.Type {
	return g.follow(x, name, func(reflect.Type, unsafe.Pointer, Mode, *declaration) {})
}

// follow tells visit of each access on the route, and returns the type that it ends at. It stops at a nil.
func (g *G) follow(x any, name string, visit func(reflect.Type, unsafe.Pointer, Mode, *declaration)) reflect.Type {
	if x == nil {
		return nil
	}
	t := reflect.TypeOf(x)
	r, private := routeTo(t, name), reflect.New(t)
	private.Elem().Set(reflect.ValueOf(x))
	base := private.UnsafePointer()
	for i, h := range r.hops {
		at := unsafe.Add(base, h.offset)
		if i > 0 {
			visit(h.typ, at, Read, nil)
		}
		if h.typ.Kind() == reflect.Interface {
			return g.follow(reflect.NewAt(h.typ, at).Elem().Interface(), name, visit)
		}
		base = *(*unsafe.Pointer)(at)
		if base == nil {
			return nil
		}
	}
	if r.accessed && len(r.hops) > 0 {
		visit(r.owner, unsafe.Add(base, r.offset), r.mode, r.method)
	}
	return r.owner
}
