package memory

import (
	"reflect"
	"strings"
)

// Cache holds the elements of an array that one process has built, since they may have local variables.
type Cache[E any] struct{ elements []element[E] }

type element[E any] struct {
	value E
	built bool
}

// NewCache returns an empty cache.
func NewCache[E any](p *Process) *Cache[E] {
	solo := p.self.store.solo
	if solo != nil && !isConstant(reflect.TypeFor[E]()) {
		return new(Cache[E]) // it is local state, and is read as such
	}
	if solo != nil && solo.resumed {
		return own(solo, new(Cache[E])) // the spares are still in use
	}
	c := reuse[Cache[E]](p)
	c.elements = c.elements[:0]
	return c
}

// isConstant reports whether a value of the type stays as it was built if only copies of it are handed out. It then
// makes no difference whether it has been built.
func isConstant(t reflect.Type) bool {
	const harness = "github.com/interleave/interleave/harness/"
	switch kind := t.Kind(); kind {
	case reflect.Struct:
		if t.PkgPath() == harness+"mem" && strings.HasPrefix(t.Name(), "Register[") {
			return true // nothing changes a safe register's list of values
		}
		for field := range t.Fields() {
			if !isConstant(field.Type) {
				return false
			}
		}
		return true
	case reflect.Array:
		return isConstant(t.Elem())
	case reflect.Pointer:
		name, _, _ := strings.Cut(t.Elem().Name(), "[")
		switch ours := strings.HasPrefix(t.Elem().PkgPath(), harness); {
		case ours && name == "Cache": // a row of a grid
			return isConstant(t.Elem().Field(0).Type.Elem())
		default:
			return ours && (name == "cell" || strings.EqualFold(name, "process"))
		}
	default:
		return kind <= reflect.Complex128 || kind == reflect.String
	}
}

// At returns element i of the array whose names go under scope. It calls build the first time.
func (c *Cache[E]) At(scope *Process, i int, build func(*Process) E) E {
	solo := scope.self.store.solo
	if uint(i) >= uint(len(c.elements)) || !c.elements[i].built {
		c.build(scope, i, build)
	}
	solo.wipe()
	return c.elements[i].value
}

func (c *Cache[E]) build(scope *Process, i int, build func(*Process) E) {
	solo := scope.self.store.solo
	var steps uint64
	if solo != nil {
		steps = solo.steps
	}
	value := build(scope.Item(i))
	if solo != nil && solo.steps != steps {
		solo.oracle.Fail() // an element that takes steps to build is not the same as one that is built
	}
	for i >= len(c.elements) {
		c.elements = append(c.elements, element[E]{})
	}
	c.elements[i] = element[E]{value, true}
}

// reuse returns a *T that is the caller's for this execution. It may hold what was left in it in an
// earlier one, which saves allocating it afresh.
func reuse[T any](p *Process) *T {
	if p.execution != p.self.store.execution {
		p.execution, p.used = p.self.store.execution, 0
	}
	if p.used == len(p.spares) {
		p.spares = append(p.spares, nil)
	}
	spare, ok := p.spares[p.used].(*T)
	if !ok {
		spare = own(p.self.store.solo, new(T))
		p.spares[p.used] = spare
	}
	p.used++
	return spare
}
