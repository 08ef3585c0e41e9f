// Package anytype is an example of a type that is checked with no specification.
package anytype

import "sync"

// Stock counts items by name.
type Stock struct {
	mu     sync.Mutex
	counts map[string]int
}

// New returns an empty stock.
func New() *Stock { return &Stock{counts: map[string]int{}} }

// Add puts items in.
func (s *Stock) Add(name string, n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts[name] += n
}

// Take takes items out, if there are enough.
func (s *Stock) Take(name string, n int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.counts[name] < n {
		return false
	}
	s.counts[name] -= n
	return true
}
