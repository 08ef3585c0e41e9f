package spec

import (
	"cmp"
	"reflect"
	"slices"

	"pgregory.net/rapid"

	"github.com/interleave/interleave/spec/history"
)

// Drawn is the values of a rapid generator, which must be plain data. Sampled workloads draw from it. Exhaustive
// searches use a few of its simplest values, and counterexamples shrink towards those.
func Drawn[T any](generator *rapid.Generator[T]) Domain {
	const examples, kept = 64, 4
	if generator == nil || history.Encodable(reflect.TypeFor[T]()) != nil {
		return Domain{}
	}
	values := rapid.Map(generator, encode[T])
	var seen []history.Value
	for seed := range examples {
		seen = append(seen, values.Example(seed))
	}
	slices.SortFunc(seen, func(a, b history.Value) int {
		return cmp.Or(cmp.Compare(len(a.String()), len(b.String())), a.Compare(b))
	})
	seen = slices.Compact(seen)
	return Domain{Choices: seen[:min(kept, len(seen))], Generator: values}
}
