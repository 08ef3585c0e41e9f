package world

import (
	"reflect"
	"strings"
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// route is what the compiler does, unasked, between a value and a field or method that is selected on it: it
// reads the embedded pointers and interfaces on the way, and copies a receiver that is taken by value.
type route struct {
	hops []hop
	// owner declares the member. It is at offset from where the last hop leads, or from the value itself.
	owner  reflect.Type
	offset uintptr
	// accessed is set if the member accesses all of the owner, in the given mode.
	accessed bool
	mode     Mode
	method   *declaration
}

// hop is the read of a pointer, or of an interface, which is then the last.
type hop struct {
	offset uintptr
	typ    reflect.Type
}

type member struct {
	typ  reflect.Type
	name string
}

type declaration struct {
	codemap.Method
	path string
}

// declarations holds the methods of instrumented types, by package, type and name, and an entry for each package.
var declarations = sync.OnceValue(func() map[[3]string]*declaration {
	all := map[[3]string]*declaration{}
	for _, f := range files {
		code := f.Code()
		all[[3]string{code.Package}] = &declaration{}
		for _, m := range code.Methods {
			all[[3]string{code.Package, m.Type, m.Name}] = &declaration{m, code.Path}
		}
	}
	return all
})

// routes is used only by the goroutine that has the turn.
var routes = map[member]*route{}

func routeTo(t reflect.Type, name string) *route {
	key := member{t, name}
	if routes[key] == nil {
		routes[key] = findRoute(t, name)
	}
	return routes[key]
}

// findRoute goes through the embedded fields by depth, as the language does.
func findRoute(t reflect.Type, name string) *route {
	seen := map[reflect.Type]bool{}
	for queue := []route{{owner: t}}; len(queue) > 0; queue = queue[1:] {
		r := queue[0]
		if kind := r.owner.Kind(); kind == reflect.Pointer || kind == reflect.Interface {
			r.hops, r.offset = append(r.hops[:len(r.hops):len(r.hops)], hop{r.offset, r.owner}), 0
			if kind == reflect.Pointer {
				r.owner = r.owner.Elem()
			}
		}
		if r.declares(name) {
			return &r
		}
		if r.owner.Kind() != reflect.Struct || seen[r.owner] {
			continue
		}
		seen[r.owner] = true
		for field := range r.owner.Fields() {
			if field.Name == name {
				return &r
			}
			if field.Anonymous {
				queue = append(queue, route{hops: r.hops, owner: field.Type, offset: r.offset + field.Offset})
			}
		}
	}
	return &route{}
}

// declares reports whether the owner has a method of its own by the name, and notes what a call of it accesses.
func (r *route) declares(name string) bool {
	t := r.owner
	if t.Kind() == reflect.Interface {
		_, has := t.MethodByName(name)
		return has
	}
	base, _, _ := strings.Cut(t.Name(), "[")
	if base == "" || declarations()[[3]string{t.PkgPath()}] != nil {
		r.method = declarations()[[3]string{t.PkgPath(), base, name}]
		r.accessed = r.method != nil && r.method.Copies
		return r.method != nil
	}
	_, has := reflect.PointerTo(t).MethodByName(name)
	_, copies := t.MethodByName(name)
	unsynchronised, writes := codemap.Unsynchronised(t.PkgPath()+"."+base, name)
	if has && writes {
		r.mode = Write
	}
	r.accessed = has && (unsynchronised || copies && !promotes(t, name))
	return has
}

// promotes reports whether a type may have the method from an embedded field.
func promotes(t reflect.Type, name string) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	for field := range t.Fields() {
		if _, has := field.Type.MethodByName(name); has && field.Anonymous {
			return true
		}
	}
	return false
}

// silent reports whether following the route accesses nothing that others can reach.
func (r *route) silent(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		return len(r.hops) <= 1 && !r.accessed
	}
	return len(r.hops) == 0
}
