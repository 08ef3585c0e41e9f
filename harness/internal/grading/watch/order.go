package watch

import (
	"cmp"
	"iter"
	"reflect"
	"slices"
)

// All stands for a range over a map, and for maps.All. The search picks the order of the keys: upwards,
// downwards, or upwards from the middle.
func All[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for _, key := range ordered(m) {
			value, present := m[key]
			if present && !yield(key, value) {
				return
			}
		}
	}
}

// Keys stands for maps.Keys.
func Keys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { All(m)(func(key K, _ V) bool { return yield(key) }) }
}

// Values stands for maps.Values.
func Values[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { All(m)(func(_ K, value V) bool { return yield(value) }) }
}

func ordered[K comparable, V any](m map[K]V) []K {
	keys := make([]K, 0, len(m))
	for key := range m {
		keys = append(keys, key)
	}
	if len(keys) < 2 {
		return keys
	}
	if numbers, ok := any(keys).([]int); ok {
		slices.Sort(numbers)
	} else {
		const depth = 4 // pointers may go in circles
		slices.SortFunc(keys, func(a, b K) int {
			return cmp.Or(compare(reflect.ValueOf(a), reflect.ValueOf(b), depth), compare(reflect.ValueOf(m[a]), reflect.ValueOf(m[b]), depth))
		})
	}
	const upwards, downwards, orders = 0, 1, 3
	switch pick(min(len(keys), orders)) {
	case upwards:
	case downwards:
		slices.Reverse(keys)
	default:
		keys = slices.Concat(keys[len(keys)/2:], keys[:len(keys)/2])
	}
	return keys
}

// compare orders values by their content, since addresses differ from run to run.
func compare(a, b reflect.Value, depth int) int {
	switch kind := a.Kind(); {
	case kind != b.Kind() || !a.IsValid():
		return cmp.Compare(kind, b.Kind())
	case a.Type() != b.Type():
		return cmp.Compare(a.Type().String(), b.Type().String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case kind == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case kind == reflect.Bool && a.Bool() != b.Bool():
		return map[bool]int{false: -1, true: 1}[a.Bool()]
	case depth == 0:
		return 0
	case kind == reflect.Pointer || kind == reflect.Interface:
		return compare(a.Elem(), b.Elem(), depth-1)
	case kind == reflect.Struct || kind == reflect.Array || kind == reflect.Slice:
		return slices.CompareFunc(parts(a), parts(b), func(x, y reflect.Value) int { return compare(x, y, depth-1) })
	default:
		return 0
	}
}
