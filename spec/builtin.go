package spec

import (
	"maps"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// item is what the built-in objects hold. Implementations see an int; a recorded history may
// have any value.
type item = history.Value

var builtins = map[string]*Spec{}

// builtin lists s under its name, so that a new object needs nothing but its own file.
func builtin(s *Spec) *Spec {
	builtins[s.name], s.origin = s, s
	return s
}

// Lookup returns the built-in specification with the given name, or nil.
func Lookup(name string) *Spec { return builtins[name] }

// Names returns the names of the built-in specifications, sorted.
func Names() []string { return slices.Sorted(maps.Keys(builtins)) }

// inserted returns a copy of items with x at index i.
func inserted[T any](items []T, i int, x T) []T {
	grown := make([]T, len(items)+1)
	copy(grown, items[:i])
	grown[i] = x
	copy(grown[i+1:], items[i:])
	return grown
}

// without returns a copy of items that lacks index i.
func without[T any](items []T, i int) []T { return slices.Concat(items[:i], items[i+1:]) }

func appended(items []item, v item) []item { return inserted(items, len(items), v) }

func first(items []item) Maybe[item] {
	if len(items) == 0 {
		return Maybe[item]{}
	}
	return Some(items[0])
}

func removeFirst(items []item, _ None) ([]item, Maybe[item]) {
	return items[min(1, len(items)):], first(items)
}

func length[T any]() Method[[]T, None, int] {
	return Query("Len", func(items []T) int { return len(items) }).Alias("size", "length")
}

func itself(key item) history.Value { return key }
