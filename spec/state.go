package spec

import (
	"fmt"
	"hash/maphash"
	"reflect"
	"slices"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interleave/interleave/spec/history"
)

// State is a state of some specification, with its type hidden. Judges pass it back to the
// specification that it came from.
type State struct{ v any }

// String returns the state as fmt prints it.
func (s State) String() string { return fmt.Sprint(s.v) }

// Initial returns the state in which the object starts.
func (s *Spec) Initial() State { return s.initial }

// Equal reports whether two states are the same.
func (s *Spec) Equal(a, b State) bool { return s.states.equal(a, b) }

// Hash returns a hash of the state: equal states have equal hashes within one process.
func (s *Spec) Hash(a State) uint64 { return s.states.hash(a) }

// Diff returns go-cmp's account of how two states differ, or "" if they do not.
func (s *Spec) Diff(a, b State) string {
	return cmp.Diff(a.v, b.v, cmpopts.EquateEmpty(), cmp.Exporter(func(reflect.Type) bool { return true }))
}

// stateType is what judges need to know of the type of a specification's states.
type stateType struct {
	equal  func(a, b State) bool
	hash   func(State) uint64
	decode func(history.Value) (State, bool)
}

var hashSeed = maphash.MakeSeed()

func stateOf[S any](s State) S {
	typed, _ := s.v.(S) // a nil interface state is S's zero value
	return typed
}

func stateTypeOf[S any]() stateType {
	var states stateType
	switch any(*new(S)).(type) {
	case int:
		states = scalarStates[int]()
	case bool:
		states = scalarStates[bool]()
	case history.Value:
		states = scalarStates[history.Value]()
	case []int:
		states = sliceStates[int]()
	case []history.Value:
		states = sliceStates[history.Value]()
	case []entry:
		states = sliceStates[entry]()
	default:
		states.equal = func(a, b State) bool { return reflect.DeepEqual(a.v, b.v) }
		states.hash = func(a State) uint64 { return hashDeep(reflect.ValueOf(a.v), 0) }
	}
	states.decode = func(v history.Value) (State, bool) {
		typed, ok := history.Decode[S](v)
		return State{typed}, ok
	}
	return states
}

func scalarStates[S comparable]() stateType {
	return stateType{
		equal: func(a, b State) bool { return stateOf[S](a) == stateOf[S](b) },
		hash:  func(a State) uint64 { return maphash.Comparable(hashSeed, stateOf[S](a)) },
	}
}

func sliceStates[E comparable]() stateType {
	return stateType{
		equal: func(a, b State) bool { return slices.Equal(stateOf[[]E](a), stateOf[[]E](b)) },
		hash: func(a State) (h uint64) {
			for _, item := range stateOf[[]E](a) {
				h = combine(h, maphash.Comparable(hashSeed, item))
			}
			return h
		},
	}
}

func combine(h, next uint64) uint64 { return (h ^ h>>31 ^ next + 1) * 0x9e3779b97f4a7c15 }

// hashDeep agrees with reflect.DeepEqual. What it leaves out only costs time.
func hashDeep(v reflect.Value, depth int) (h uint64) {
	const deepest = 6
	switch kind := v.Kind(); {
	case depth > deepest:
	case v.CanInt():
		h = uint64(v.Int())
	case v.CanUint():
		h = v.Uint()
	case kind == reflect.Bool && v.Bool():
		h = 1
	case kind == reflect.String:
		h = maphash.String(hashSeed, v.String())
	case kind == reflect.Pointer || kind == reflect.Interface:
		h = hashDeep(v.Elem(), depth+1)
	case kind == reflect.Slice || kind == reflect.Array:
		for i := range v.Len() {
			h = combine(h, hashDeep(v.Index(i), depth+1))
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			h = combine(h, hashDeep(v.Field(i), depth+1))
		}
	case kind == reflect.Map:
		for key, value := range v.Seq2() {
			h += combine(combine(0, hashDeep(key, depth+1)), hashDeep(value, depth+1))
		}
	}
	return h
}
