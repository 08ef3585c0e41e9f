package lang

import (
	"maps"
	"reflect"
	"strings"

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
func (in Map[K, V]) Writing(key K) Done {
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
	return Done{}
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

// MapRange is a range clause over a map. It holds the entry of the current round. Under the scheduler it leaves
// out the entries that are added meanwhile, as Go may.
type MapRange[K comparable, V any] struct {
	Key   K
	Value V

	in       Map[K, V]
	original *reflect.MapIter
	left     []entry[K, V]
	// kept counts the entries that were still there when their round came.
	kept int
}

type entry[K comparable, V any] struct {
	key   K
	value V
}

// RangeMap returns the clause, and zero values with which to declare its variables.
func RangeMap[M ~map[K]V, K comparable, V any](m M, site string) (r *MapRange[K, V], key K, value V) {
	r = &MapRange[K, V]{in: In(m, site)}
	g := world.Current()
	if g == nil {
		r.original = reflect.ValueOf(m).MapRange()
		return r, key, value
	}
	r.left = make([]entry[K, V], 0, len(ReadingMap(m, site)))
	for k, v := range m {
		r.left = append(r.left, entry[K, V]{k, v})
	}
	world.Shuffle(g, g.Random(), r.left, func(e *entry[K, V]) *K { return &e.key })
	g.Permute(len(r.left), world.MapOrder, func(i, j int) { r.left[i], r.left[j] = r.left[j], r.left[i] })
	if g.Tracing() && len(r.left) > 1 {
		g.NoteChance("ranges over a map in the order " + r.firstKeys(g))
	}
	return r, key, value
}

func (r *MapRange[K, V]) firstKeys(g *world.G) string {
	const most = 5
	var keys []string
	for _, e := range r.left[:min(most, len(r.left))] {
		keys = append(keys, g.Show(e.key))
	}
	if len(r.left) > most {
		keys = append(keys, "...")
	}
	return strings.Join(keys, ", ")
}

// Next reports whether there is another round.
func (r *MapRange[K, V]) Next() bool {
	if r.original != nil {
		return r.nextOriginal()
	}
	for len(r.left) > 0 {
		e := r.left[0]
		r.left = r.left[1:]
		value, has := ReadingMap(r.in.m, r.in.site)[e.key]
		if isNaN(e.key) { // it cannot be looked up, and goes only when the map is cleared
			value, has = e.value, r.in.hasNaN()
		}
		if has {
			r.Key, r.Value, r.kept = e.key, value, r.kept+1
			return true
		}
	}
	if g := world.Current(); g != nil && len(r.in.m) > r.kept {
		g.Caveat(world.AddedEntries)
	}
	return false
}

func (r *MapRange[K, V]) nextOriginal() bool {
	if !r.original.Next() {
		return false
	}
	reflect.ValueOf(&r.Key).Elem().SetIterKey(r.original)
	reflect.ValueOf(&r.Value).Elem().SetIterValue(r.original)
	return true
}

func isNaN[K comparable](key K) bool {
	same := key
	return same != key
}

func (in Map[K, V]) hasNaN() bool {
	for key := range in.m {
		if isNaN(key) {
			return true
		}
	}
	return false
}
