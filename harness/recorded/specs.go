package recorded

import (
	"errors"
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

// SpecNames returns the names that [LookupSpec] knows, sorted.
func SpecNames() []string {
	return slices.Sorted(slices.Values(append(spec.Names(), spec.MultiRegister.Name())))
}

// LookupSpec returns a built-in specification, or one that only recorded histories have, or nil.
func LookupSpec(name string) *spec.Spec {
	if name == spec.MultiRegister.Name() || name == "list-append" || name == "rw-register" {
		return spec.MultiRegister
	}
	return spec.Lookup(name)
}

// WithInitial returns the specification with the initial state that a person has typed: a value for
// a register, a list for a collection, a JSON or EDN map for an object with keys.
func WithInitial(s *spec.Spec, text string) (*spec.Spec, error) {
	v, err := formats.ParseValue(text)
	if fault, ok := errors.AsType[*formats.Error](err); ok {
		return nil, fmt.Errorf("the initial state: %s", fault.Cause)
	}
	example := "0"
	switch s.Origin() {
	case spec.Queue, spec.BoundedQueue, spec.Stack, spec.PriorityQueue, spec.Set:
		if v.Kind() != history.KindList {
			v, _ = formats.ParseValue("[" + text + "]") // what it cannot read is refused below
		}
		example, v = "[1, 2]", arranged(s, v)
	case spec.Map, spec.KV, spec.Transactions, spec.MultiRegister:
		example, v = `{"a": 1}`, entries(s, v)
	case spec.Mutex:
		example = "true, if it is held"
	}
	s = s.WithInitial(v)
	if s.Err() != nil {
		return nil, fmt.Errorf("%.40q cannot be the initial state of a %s: write it like %s", text, s.Name(), example)
	}
	return s, nil
}

// arranged puts a collection's items as its specification keeps them, or returns null.
func arranged(s *spec.Spec, v history.Value) history.Value {
	items := v.Items()
	if items == nil || slices.Contains(items, history.Null()) {
		return history.Null()
	}
	if s.Origin() == spec.PriorityQueue || s.Origin() == spec.Set {
		slices.SortFunc(items, history.Value.Compare)
	}
	if s.Origin() == spec.Set {
		items = slices.Compact(items)
	}
	return history.List(items...)
}

// entries sorts pairs by their keys, or returns null if they are not pairs with distinct keys.
func entries(s *spec.Spec, v history.Value) history.Value {
	pairs := slices.SortedFunc(slices.Values(v.Items()), history.Value.Compare)
	for i, pair := range pairs {
		if pair.Len() != 2 || pair.At(1).IsNull() || i > 0 && pair.At(0) == pairs[i-1].At(0) {
			return history.Null()
		}
		if value := pair.At(1); s.Origin() == spec.KV && value.Kind() != history.KindString {
			pairs[i] = history.List(pair.At(0), history.String(value.String()))
		}
	}
	if v.Kind() != history.KindList {
		return history.Null()
	}
	return history.List(pairs...)
}
