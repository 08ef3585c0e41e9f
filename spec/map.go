package spec

import (
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// Map has the methods of sync.Map, with int for any and without Range.
//
//	Load(k int) (int, bool)
//	Store(k, v int)
//	Delete(k int) // or with a bool result: whether it deleted
//	LoadOrStore(k, v int) (actual int, loaded bool)
//	LoadAndDelete(k int) (int, bool)
//	Swap(k, v int) (previous int, loaded bool)
//	CompareAndSwap(k, old, new int) bool
//	CompareAndDelete(k, old int) bool
//	Clear()
//	Len() int
var Map = builtin(New("map", []entry(nil),
	Op("Load", func(m []entry, k item) ([]entry, Maybe[item]) {
		return m, load(m, k)
	}).With(mapKeys).Keyed(itself).ReadOnly().Alias("get", "read"),
	Command("Store", func(m []entry, a [2]item) []entry {
		return store(m, a[0], a[1])
	}).With(mapKeys, Values()).Keyed(firstOfTwo).Fills().Alias("put", "set", "write"),
	Command("Delete", remove).With(mapKeys).Keyed(itself).Alias("remove", "del").Or(
		Op("Delete", func(m []entry, k item) ([]entry, bool) {
			return remove(m, k), load(m, k).OK
		}).With(mapKeys).Keyed(itself).Alias("remove", "del")),
	Op("LoadOrStore", func(m []entry, a [2]item) ([]entry, loadedOrStored) {
		if old := load(m, a[0]); old.OK {
			return m, loadedOrStored{old.Value, true}
		}
		return store(m, a[0], a[1]), loadedOrStored{a[1], false}
	}).With(mapKeys, Values()).Keyed(firstOfTwo).Fills(),
	Op("LoadAndDelete", func(m []entry, k item) ([]entry, Maybe[item]) {
		return remove(m, k), load(m, k)
	}).With(mapKeys).Keyed(itself),
	Op("Swap", func(m []entry, a [2]item) ([]entry, Maybe[item]) {
		return store(m, a[0], a[1]), load(m, a[0])
	}).With(mapKeys, Values()).Keyed(firstOfTwo).Fills(),
	Op("CompareAndSwap", func(m []entry, a [3]item) ([]entry, bool) {
		if load(m, a[0]) != Some(a[1]) {
			return m, false
		}
		return store(m, a[0], a[2]), true
	}).With(mapKeys, mapGuesses, Values()).Keyed(func(a [3]item) history.Value { return a[0] }).Alias("cas"),
	Op("CompareAndDelete", func(m []entry, a [2]item) ([]entry, bool) {
		if load(m, a[0]) != Some(a[1]) {
			return m, false
		}
		return remove(m, a[0]), true
	}).With(mapKeys, mapGuesses).Keyed(firstOfTwo),
	Command("Clear", func([]entry, None) []entry { return nil }),
	length[entry](),
))

var (
	mapKeys = Keys(3)
	// mapGuesses are the first fresh values, so that comparisons often succeed, and the zero
	// value, which a careless map takes for the value of a missing key.
	mapGuesses = OneOf(1, 2, 3, 0)
)

// entry is a key and its value. A map's state is its entries, sorted by key.
type entry struct{ Key, Value item }

func (e entry) String() string { return e.Key.String() + ":" + e.Value.String() }

type loadedOrStored struct {
	Actual item
	Loaded bool
}

func firstOfTwo(a [2]item) history.Value { return a[0] }

func find(m []entry, k item) (int, bool) {
	return slices.BinarySearchFunc(m, k, func(e entry, k item) int { return e.Key.Compare(k) })
}

func load(m []entry, k item) Maybe[item] {
	if i, found := find(m, k); found {
		return Some(m[i].Value)
	}
	return Maybe[item]{}
}

func store(m []entry, k, v item) []entry {
	i, found := find(m, k)
	if !found {
		return inserted(m, i, entry{k, v})
	}
	m = slices.Clone(m)
	m[i].Value = v
	return m
}

func remove(m []entry, k item) []entry {
	if i, found := find(m, k); found {
		return without(m, i)
	}
	return m
}
