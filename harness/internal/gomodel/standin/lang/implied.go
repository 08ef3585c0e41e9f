package lang

import (
	"reflect"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Via comes before a field or method of x is selected, where that may access more than the source shows.
func Via[T any](x T, member, site string) T {
	if g := world.Current(); g != nil {
		g.Dispatch(x, member, site)
	}
	return x
}

// CalledBack comes before standard code calls a method of x.
func CalledBack[T any](x T, method, site string) T {
	if g := world.Current(); g != nil {
		g.Calls(x, method, site)
	}
	return x
}

// Bound returns a method value of x that makes its implied accesses when it is called.
func Bound[F, T any](f F, x T, method, site string) F {
	if g := world.Current(); g == nil || !g.Implies(x, method) {
		return f
	}
	return preceded(f, func([]reflect.Value) { Via(x, method, site) })
}

// Unbound is [Bound] for a method expression.
func Unbound[F any](f F, method, site string) F {
	return preceded(f, func(args []reflect.Value) { Via(args[0].Interface(), method, site) })
}

func preceded[F any](f F, before func(args []reflect.Value)) F {
	original := reflect.ValueOf(f)
	wrapped, _ := reflect.TypeAssert[F](reflect.MakeFunc(original.Type(), func(args []reflect.Value) []reflect.Value {
		before(args)
		if original.Type().IsVariadic() {
			return original.CallSlice(args)
		}
		return original.Call(args)
	}))
	return wrapped
}

// InMemory returns x, unless the goroutine is under the scheduler and the method is that of a real connection.
func InMemory[T any](x T, method, what string) T {
	if g := world.Current(); g != nil {
		if t := g.Implementer(x, method); t != nil && (t.PkgPath() == "net" || t.PkgPath() == "crypto/tls") {
			g.Unsupported(what)
		}
	}
	return x
}

// Carry is the variable of a loop in the round before, which Go copies to that of the next.
type Carry struct{ previous func() }

// Carried comes before each round of a loop that has a variable of its own for each.
func Carried[T any](c *Carry, variable *T, site string) bool {
	if c.previous != nil {
		c.previous()
	}
	c.previous = func() { Reading(variable, site) }
	return true
}
