package lang

import "github.com/interleave/interleave/harness/internal/gomodel/world"

// Named is given the pointer to a primitive whose method is about to be called, with its expression in the source.
func Named[P any](pointer P, name string) P {
	if world.Naming.Load() {
		call(pointer, name, true)
	}
	return pointer
}

// Around is [Named] for a variable that has the primitive inside it.
func Around[P any](pointer P, name string) P {
	if world.Naming.Load() {
		call(pointer, name, false)
	}
	return pointer
}

func call(pointer any, name string, exact bool) {
	if g := world.Current(); g != nil {
		g.Call(pointer, name, exact)
	}
}

// Ignored is given the name of a function in which the code's own leak checker is to ignore goroutines.
func Ignored(function string) string {
	world.IgnoreLeaksIn(function)
	return function
}
