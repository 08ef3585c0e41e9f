package sync

import (
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Map is [sync.Map]. Each method but Range is one step.
type Map sync.Map

func (m *Map) original() *sync.Map { return (*sync.Map)(m) }

// access is a call of a method of a Map under the scheduler. Its own methods do nothing if it is nil.
type access struct {
	g    *world.G
	spot *world.Spot
	key  any
}

// keyClocks is the state of a Map. A read comes after the writes of its own key only.
type keyClocks map[any]*world.Clock

func (k *keyClocks) of(key any) *world.Clock {
	if *k == nil {
		*k = keyClocks{}
	}
	clock := (*k)[key]
	if clock == nil {
		clock = new(world.Clock)
		if same := key; same == key { // a NaN is never found again
			(*k)[key] = clock
		}
	}
	return clock
}

func (m *Map) begin(key any) *access {
	g := world.Current()
	if g == nil {
		return nil
	}
	a := &access{g, world.Visit(g, m), key}
	world.Meet(g, key)
	m.save(g, key)
	return a
}

func (m *Map) save(g *world.G, key any) {
	if g.Logging() {
		old, had := m.original().Load(key)
		g.Undo(func() {
			m.original().Delete(key)
			if had {
				m.original().Store(key, old)
			}
		})
	}
}

func (a *access) end(method string, wrote bool, args []any, results ...any) {
	if a == nil {
		return
	}
	g, s := a.g, a.spot
	clocks := world.StateOf[keyClocks](s)
	clock := clocks.of(a.key)
	g.Acquire(s.Clock)
	g.Acquire(*clock)
	if wrote {
		g.Release(clock)
		g.Changed(s, s.Version())
	} else {
		g.Saw(s, s.Version())
	}
	if g.Tracing() {
		g.NoteCall(g.Name(s, "map"), method, append([]any{a.key}, args...), results...)
	}
}

// Load is [sync.Map.Load].
func (m *Map) Load(key any) (value any, ok bool) {
	a := m.begin(key)
	value, ok = m.original().Load(key)
	a.end("Load", false, nil, value, ok)
	return value, ok
}

// Store is [sync.Map.Store].
func (m *Map) Store(key, value any) {
	a := m.begin(key)
	m.original().Store(key, value)
	a.end("Store", true, []any{value})
}

// Delete is [sync.Map.Delete].
func (m *Map) Delete(key any) {
	a := m.begin(key)
	m.original().Delete(key)
	a.end("Delete", true, nil)
}

// LoadOrStore is [sync.Map.LoadOrStore].
func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	a := m.begin(key)
	actual, loaded = m.original().LoadOrStore(key, value)
	a.end("LoadOrStore", !loaded, []any{value}, actual, loaded)
	return actual, loaded
}

// LoadAndDelete is [sync.Map.LoadAndDelete].
func (m *Map) LoadAndDelete(key any) (value any, loaded bool) {
	a := m.begin(key)
	value, loaded = m.original().LoadAndDelete(key)
	a.end("LoadAndDelete", true, nil, value, loaded)
	return value, loaded
}

// Swap is [sync.Map.Swap].
func (m *Map) Swap(key, value any) (previous any, loaded bool) {
	a := m.begin(key)
	previous, loaded = m.original().Swap(key, value)
	a.end("Swap", true, []any{value}, previous, loaded)
	return previous, loaded
}

// CompareAndSwap is [sync.Map.CompareAndSwap].
func (m *Map) CompareAndSwap(key, old, value any) (swapped bool) {
	a := m.begin(key)
	swapped = m.original().CompareAndSwap(key, old, value)
	a.end("CompareAndSwap", swapped, []any{old, value}, swapped)
	return swapped
}

// CompareAndDelete is [sync.Map.CompareAndDelete].
func (m *Map) CompareAndDelete(key, old any) (deleted bool) {
	a := m.begin(key)
	deleted = m.original().CompareAndDelete(key, old)
	a.end("CompareAndDelete", deleted, []any{old}, deleted)
	return deleted
}

// Clear is [sync.Map.Clear].
func (m *Map) Clear() {
	if g := world.Current(); g != nil {
		s := world.Visit(g, m)
		for key := range m.original().Range {
			m.save(g, key)
		}
		g.Release(&s.Clock)
		g.Changed(s, s.Version())
		note(g, s, "Clear", "map")
	}
	m.original().Clear()
}

// Range is [sync.Map.Range]. Like the original it takes no snapshot: it looks at one key at a time, in a
// random order, and sees those that are added meanwhile if they come later in that order.
func (m *Map) Range(f func(key, value any) bool) {
	g := world.Current()
	if g == nil {
		m.original().Range(f)
		return
	}
	salt := g.Random()
	var left []any
	for passed, version := uint64(0), ^uint64(0); ; {
		s := world.Visit(g, m)
		g.Saw(s, s.Version()+passed)
		if s.Version() != version {
			left, version = m.keysAfter(g, salt, passed), s.Version()
		}
		if len(left) == 0 {
			if g.Tracing() {
				g.Note(g.Name(s, "map") + ".Range(...) ends")
			}
			return
		}
		key := left[0]
		left, passed = left[1:], world.Rank(g, salt, &key)
		g.ShareTurn()
		a := m.begin(key)
		value, _ := m.original().Load(key)
		a.end("Range", false, nil, value)
		if !f(key, value) {
			return
		}
	}
}

func (m *Map) keysAfter(g *world.G, salt, passed uint64) (keys []any) {
	for key := range m.original().Range {
		if world.Rank(g, salt, &key) > passed {
			keys = append(keys, key)
		}
	}
	if len(keys) > 1 {
		g.HoldFixed(world.MapOrder)
	}
	world.Shuffle(g, salt, keys, func(key *any) *any { return key })
	return keys
}
