package world

import (
	"reflect"
	"slices"
	"sync/atomic"
	"unsafe"
)

// Naming is set while an execution is traced, and the code must say what it calls the primitives that it uses.
var Naming atomic.Bool

// names holds what the source last called some variables. It goes by address, so a deferred call keeps its own.
type names struct {
	exact map[unsafe.Pointer]string
	// around holds the latest variables that have primitives inside them.
	around []enclosure
}

type enclosure struct {
	address unsafe.Pointer
	size    uintptr
	name    string
}

func (n *names) add(e enclosure, exact bool) {
	const mostAround = 64
	if n.exact == nil {
		n.exact = map[unsafe.Pointer]string{}
	}
	if exact {
		n.exact[e.address] = e.name
		return
	}
	n.around = append(n.around, e)
	if len(n.around) > 2*mostAround {
		n.around = slices.Delete(n.around, 0, mostAround)
	}
}

func (n *names) find(address unsafe.Pointer) string {
	if name := n.exact[address]; name != "" {
		return name
	}
	var best enclosure
	for _, e := range n.around {
		if uintptr(address)-uintptr(e.address) < e.size && (best.name == "" || e.size <= best.size) {
			best = e
		}
	}
	if best.name != "" {
		n.exact[address] = best.name
	}
	return best.name
}

// Call says what the source calls the variable that a pointer points to. Unless exact, the primitive is a part of it.
func (g *G) Call(pointer any, name string, exact bool) {
	v := reflect.ValueOf(pointer)
	if !g.Tracing() || v.Kind() != reflect.Pointer || v.IsNil() {
		return
	}
	e := enclosure{v.UnsafePointer(), v.Type().Elem().Size(), name}
	g.naming.add(e, exact)
	g.world.names.add(e, exact)
}

// Name returns what the source calls the primitive whose method is running, or else its kind.
func (g *G) Name(s *Spot, kind string) string {
	for _, n := range []*names{&g.naming, &g.world.names} {
		if name := n.find(s.address); name != "" {
			s.name = name
			return name
		}
	}
	return kind
}
