// Package syncmap is an example of an adapter, which gives a library the methods of a specification.
package syncmap

import "sync"

// Map is sync.Map with int for any.
type Map struct{ m sync.Map }

// New returns an empty map.
func New() *Map { return &Map{} }

// Store sets the value of a key.
func (m *Map) Store(k, v int) { m.m.Store(k, v) }

// LoadAndDelete takes the value of a key out.
func (m *Map) LoadAndDelete(k int) (int, bool) {
	v, ok := m.m.LoadAndDelete(k)
	n, _ := v.(int)
	return n, ok
}
