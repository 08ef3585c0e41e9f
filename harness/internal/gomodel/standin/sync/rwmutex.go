package sync

import (
	"slices"
	"strings"
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// RWMutex is [sync.RWMutex]. Its spot's Holder is the writer that has it or is next, and Count the readers.
type RWMutex sync.RWMutex

// readers is the state of an RWMutex.
type readers struct {
	original *sync.RWMutex
	writing  bool
	names    []string // when tracing
}

func (r *readers) String() string { return strings.Join(r.names, " and ") }

// ClearUp implements [world.Leftover].
func (r *readers) ClearUp(s *world.Spot) {
	if (r.writing || s.Count > 0) && r.held() {
		for range s.Count {
			r.original.RUnlock()
		}
		if r.writing {
			r.original.Unlock()
		}
	}
}

// held is false if the lock has been overwritten.
func (r *readers) held() bool {
	if !r.original.TryLock() {
		return true
	}
	r.original.Unlock()
	return false
}

func (m *RWMutex) visit(g *world.G) (*world.Spot, *readers) {
	s := world.Visit(g, m)
	r, ok := s.State.(*readers)
	if !ok {
		r = &readers{original: (*sync.RWMutex)(m)}
		s.State = r
	} else if (r.writing || s.Count > 0) && !r.held() {
		r.writing, s.Count, s.Holder = false, 0, nil
	}
	return s, r
}

func (r *readers) write(g *world.G, s *world.Spot) bool {
	if s.Count > 0 || !seize(r.original.TryLock) {
		return false
	}
	s.Holder, r.writing = g, true
	g.Acquire(s.Clock)
	g.Acquire(s.Readers)
	g.Changed(s, 1)
	return true
}

func (r *readers) read(g *world.G, s *world.Spot) bool {
	if s.Holder != nil || !seize(r.original.TryRLock) {
		return false
	}
	s.Count++
	if g.Tracing() {
		r.names = append(r.names, g.String())
	}
	g.Acquire(s.Clock)
	g.Changed(s, 2)
	return true
}

// Lock is [sync.RWMutex.Lock]. While it waits for readers, no new ones come in.
func (m *RWMutex) Lock() {
	g := world.Current()
	if g == nil {
		stranger()
		(*sync.RWMutex)(m).Lock()
		return
	}
	s, r := m.visit(g)
	for s.Holder != nil {
		await(g, s, "Lock", "rwmutex")
	}
	s.Holder = g
	if s.Count > 0 {
		g.Changed(s, 3)
	}
	for !r.write(g, s) {
		await(g, s, "Lock", "rwmutex")
	}
	note(g, s, "Lock", "rwmutex")
}

// RLock is [sync.RWMutex.RLock].
func (m *RWMutex) RLock() {
	g := world.Current()
	if g == nil {
		stranger()
		(*sync.RWMutex)(m).RLock()
		return
	}
	s, r := m.visit(g)
	for !r.read(g, s) {
		await(g, s, "RLock", "rwmutex")
	}
	note(g, s, "RLock", "rwmutex")
}

// TryLock is [sync.RWMutex.TryLock].
func (m *RWMutex) TryLock() bool {
	g := world.Current()
	if g == nil {
		stranger()
		return (*sync.RWMutex)(m).TryLock()
	}
	s, r := m.visit(g)
	return tried(g, s, "TryLock", s.Holder == nil && r.write(g, s))
}

// TryRLock is [sync.RWMutex.TryRLock].
func (m *RWMutex) TryRLock() bool {
	g := world.Current()
	if g == nil {
		stranger()
		return (*sync.RWMutex)(m).TryRLock()
	}
	s, r := m.visit(g)
	return tried(g, s, "TryRLock", r.read(g, s))
}

func tried(g *world.G, s *world.Spot, method string, taken bool) bool {
	if !taken {
		g.Saw(s, 0)
	}
	note(g, s, method, "rwmutex", taken)
	return taken
}

// Unlock is [sync.RWMutex.Unlock].
func (m *RWMutex) Unlock() {
	if g := world.Current(); g != nil {
		s, r := m.visit(g)
		note(g, s, "Unlock", "rwmutex")
		if !r.writing {
			g.Fatal("sync: Unlock of unlocked RWMutex")
		}
		s.Holder, r.writing = nil, false
		g.Release(&s.Clock)
		g.Changed(s, 0)
		g.Unlocked()
	}
	(*sync.RWMutex)(m).Unlock()
}

// RUnlock is [sync.RWMutex.RUnlock].
func (m *RWMutex) RUnlock() {
	if g := world.Current(); g != nil {
		s, r := m.visit(g)
		note(g, s, "RUnlock", "rwmutex")
		if s.Count == 0 {
			g.Fatal("sync: RUnlock of unlocked RWMutex")
		}
		s.Count--
		if g.Tracing() {
			i := max(0, slices.Index(r.names, g.String()))
			r.names = slices.Delete(r.names, i, i+1)
		}
		g.Release(&s.Readers)
		g.Changed(s, 4)
		g.Unlocked()
	}
	(*sync.RWMutex)(m).RUnlock()
}

// RLocker is [sync.RWMutex.RLocker].
func (m *RWMutex) RLocker() sync.Locker { return (*readLocker)(m) }

type readLocker RWMutex

func (l *readLocker) Lock()   { (*RWMutex)(l).RLock() }
func (l *readLocker) Unlock() { (*RWMutex)(l).RUnlock() }
