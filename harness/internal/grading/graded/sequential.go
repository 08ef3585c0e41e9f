package graded

import (
	"reflect"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Given returns a constructor that is given the capacity.
func Given[T any](build func(int) T, capacity int) func() T {
	return func() T { return build(capacity) }
}

// Sequential returns the specification that an instructor's sequential solution is. A method that only stores
// its int, to be returned later, gets the items of a built-in container, 0 and negative ones among them.
func Sequential[T any](name string, build func() *T) *spec.Spec {
	s := spec.FromType(name, build)
	for _, op := range s.Operations() {
		if s.Err() == nil && op.Fills && op.ArgType == reflect.TypeFor[int]() && onlyStores(s, op) {
			s = s.WithArguments(op.Name, spec.Values())
		}
	}
	return s
}

// onlyStores reports whether two items come back as they went in, whatever they are.
func onlyStores(s *spec.Spec, store *spec.Operation) (stores bool) {
	defer func() { stores = recover() == nil && stores }() // a solution may refuse such items
	const first, second = 1001, 1002
	large, small := resultsAfter(s, store, first, second), resultsAfter(s, store, -2, -1)
	renamed := map[history.Value]history.Value{history.Int(first): history.Int(-2), history.Int(second): history.Int(-1)}
	cameBack := false
	for i, v := range large {
		if item, ok := renamed[v]; ok {
			large[i], cameBack = item, true
		}
	}
	return cameBack && slices.Equal(large, small)
}

// resultsAfter stores the items, and returns the parts of what each method without arguments then returns, twice over.
func resultsAfter(s *spec.Spec, store *spec.Operation, items ...int) (results []history.Value) {
	state := s.Initial()
	call := func(op *spec.Operation, arg history.Value) {
		for _, next := range op.Step(nil, state, 0, arg) {
			state, results = next.State, append(results, next.Result.Items()...)
			if next.Result.Kind() != history.KindList {
				results = append(results, next.Result)
			}
		}
	}
	for _, item := range items {
		call(store, history.Int(item))
	}
	for _, op := range slices.Repeat(s.Operations(), len(items)) {
		if !op.HasArg() {
			call(op, history.Null())
		}
	}
	return results
}
