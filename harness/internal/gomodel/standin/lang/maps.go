package lang

import (
	"maps"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// To the detection of races a map is one variable, as it is to Go's own.
func touchMap[M any](g *world.G, m M, mode world.Mode, site string) {
	if address := pointerIn(m); address != nil {
		touch(g, address, 1, mode|world.Map, site)
	}
}

// ReadingMap comes before the code looks in a map.
func ReadingMap[M any](m M, site string) M {
	if g := world.Current(); g != nil {
		touchMap(g, m, world.Read, site)
	}
	return m
}

// WritingMap comes before the code changes any entries of a map by itself.
func WritingMap[M ~map[K]V, K comparable, V any](m M, site string) M {
	if g := world.Current(); g != nil {
		touchMap(g, m, world.Write, site)
		if g.Logging() {
			old := maps.Clone(m)
			g.Undo(func() {
				clear(m)
				maps.Copy(m, old)
			})
		}
	}
	return m
}

// Map is one in which a key is about to be changed.
type Map[K comparable, V any] struct {
	m    map[K]V
	site string
}

// In returns the map.
func In[M ~map[K]V, K comparable, V any](m M, site string) Map[K, V] { return Map[K, V]{m, site} }

// Writing comes before the code changes the entry by itself.
func (in Map[K, V]) Writing(key K) struct{} {
	if g, m := world.Current(), in.m; g != nil {
		touchMap(g, m, world.Write, in.site)
		world.Meet(g, key)
		if g.Logging() {
			old, had := m[key]
			g.Undo(func() {
				delete(m, key)
				if had {
					m[key] = old
				}
			})
		}
	}
	return struct{}{}
}

// Set is the assignment to an entry.
func (in Map[K, V]) Set(key K, value V) {
	in.Writing(key)
	in.m[key] = value
}

// Delete is the built-in delete.
func (in Map[K, V]) Delete(key K) {
	in.Writing(key)
	delete(in.m, key)
}

// MapRange is a range clause over a map. It leaves out the entries that are added meanwhile, as Go may.
type MapRange[K comparable, V any] struct {
	Map[K, V]
	left []entry[K, V]
}

type entry[K comparable, V any] struct {
	key   K
	value V
}

// RangeMap returns the clause, and zero values with which to declare its variables.
func RangeMap[M ~map[K]V, K comparable, V any](m M, site string) (r MapRange[K, V], key K, value V) {
	r.Map, r.left = In(m, site), make([]entry[K, V], 0, len(ReadingMap(m, site)))
	for k, v := range m {
		r.left = append(r.left, entry[K, V]{k, v})
	}
	if g := world.Current(); g != nil {
		world.Shuffle(g, g.Random(), r.left, func(e *entry[K, V]) *K { return &e.key })
	}
	return r, key, value
}

// Next sets the variables that are not nil, and reports whether there is another round.
func (r *MapRange[K, V]) Next(key *K, value *V) bool {
	for len(r.left) > 0 {
		e := r.left[0]
		r.left = r.left[1:]
		if now, has := ReadingMap(r.m, r.site)[e.key]; has {
			e.value = now
		} else if same := e.key; same == e.key { // a NaN cannot be looked up, nor deleted
			continue
		}
		if key != nil {
			*key = e.key
		}
		if value != nil {
			*value = e.value
		}
		return true
	}
	return false
}
