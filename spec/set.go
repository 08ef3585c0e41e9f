package spec

import (
	"errors"
	"slices"
)

// Set is a set of keys. Add and Remove report whether they changed it.
//
//	Add(k int) bool
//	Remove(k int) bool
//	Contains(k int) bool
//	Len() int
var Set = builtin(New("set", []item(nil),
	Op("Add", func(sorted []item, k item) ([]item, bool) {
		i, found := slices.BinarySearchFunc(sorted, k, item.Compare)
		if found {
			return sorted, false
		}
		return inserted(sorted, i, k), true
	}).With(Keys(3)).Keyed(itself).Fills().Alias("insert"),
	Op("Remove", func(sorted []item, k item) ([]item, bool) {
		i, found := slices.BinarySearchFunc(sorted, k, item.Compare)
		if !found {
			return sorted, false
		}
		return without(sorted, i), true
	}).With(Keys(3)).Keyed(itself).Alias("delete", "del", "rem", "erase"),
	Op("Contains", func(sorted []item, k item) ([]item, bool) {
		_, found := slices.BinarySearchFunc(sorted, k, item.Compare)
		return sorted, found
	}).With(Keys(3)).Keyed(itself).ReadOnly().Alias("has", "member", "find", "lookup"),
	length[item](),
))

// WithReadAll returns a set's specification with one more operation, ReadAll, which returns the keys in
// order. Jepsen's set workloads call it "read".
func (s *Spec) WithReadAll() *Spec {
	return s.derive(func(d *Spec) {
		readAll, _ := Query("ReadAll", func(sorted []item) []item { return sorted }).
			Alias("read", "members").operation(nil) // its types are plain data
		if s.origin != Set {
			d.fail(errors.New("only a set can be read whole"))
		} else if s.Operation(readAll.Name) == nil {
			d.ops = append(slices.Clip(s.ops), readAll)
		}
	})
}
