package sync

import (
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// RWMutex is [sync.RWMutex].
type RWMutex sync.RWMutex

type rwState struct {
	original *sync.RWMutex
	// writer has the lock if writing is set, and otherwise waits for the readers to leave.
	writer  *world.G
	writing bool
	readers int
	names   []string // of the readers, when tracing
	// readsDone holds what readers have released.
	readsDone world.Clock
}

func (r *rwState) obstacle(g *world.G) string {
	switch {
	case r.readers > 0 && r.writer == g:
		return "held for reading by " + strings.Join(r.names, " and ")
	case r.readers > 0 && r.writer != nil:
		return "behind " + r.writer.String() + ", which waits to write"
	default:
		return heldBy(r.writer, g)
	}
}

// ClearUp implements [world.Leftover].
func (r *rwState) ClearUp() {
	if (r.writing || r.readers > 0) && r.held() {
		for range r.readers {
			r.original.RUnlock()
		}
		if r.writing {
			r.original.Unlock()
		}
	}
}

// held is false if the lock has been overwritten.
func (r *rwState) held() bool {
	if !r.original.TryLock() {
		return true
	}
	r.original.Unlock()
	return false
}

func (m *RWMutex) visit(g *world.G) (*world.Spot, *rwState) {
	s := world.Visit(g, m)
	g.Uses(unsafe.Pointer(m), world.Atomic|world.Write, "")
	r := world.StateOf[rwState](s)
	r.original = (*sync.RWMutex)(m)
	if (r.writing || r.readers > 0) && !r.held() {
		r.writing, r.readers, r.writer = false, 0, nil
	}
	return s, r
}

func (r *rwState) write(g *world.G, s *world.Spot) bool {
	if r.readers > 0 || !lockOriginal(r.original.TryLock) {
		return false
	}
	r.writer, r.writing = g, true
	g.Acquire(s.Clock)
	g.Acquire(r.readsDone)
	g.Changed(s, 1)
	return true
}

func (r *rwState) read(g *world.G, s *world.Spot) bool {
	if r.writer != nil || !lockOriginal(r.original.TryRLock) {
		return false
	}
	r.readers++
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
		noteOutsideLock()
		(*sync.RWMutex)(m).Lock()
		return
	}
	s, r := m.visit(g)
	for r.writer != nil {
		await(g, s, r, "Lock", "rwmutex")
	}
	r.writer = g
	if r.readers > 0 {
		g.Changed(s, 3)
	}
	for !r.write(g, s) {
		await(g, s, r, "Lock", "rwmutex")
	}
	note(g, s, "Lock", "rwmutex")
}

// RLock is [sync.RWMutex.RLock].
func (m *RWMutex) RLock() {
	g := world.Current()
	if g == nil {
		noteOutsideLock()
		(*sync.RWMutex)(m).RLock()
		return
	}
	s, r := m.visit(g)
	for !r.read(g, s) {
		await(g, s, r, "RLock", "rwmutex")
	}
	note(g, s, "RLock", "rwmutex")
}

// TryLock is [sync.RWMutex.TryLock].
func (m *RWMutex) TryLock() bool {
	g := world.Current()
	if g == nil {
		noteOutsideLock()
		return (*sync.RWMutex)(m).TryLock()
	}
	s, r := m.visit(g)
	return tried(g, s, "TryLock", r.writer == nil && r.write(g, s))
}

// TryRLock is [sync.RWMutex.TryRLock].
func (m *RWMutex) TryRLock() bool {
	g := world.Current()
	if g == nil {
		noteOutsideLock()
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
		r.writer, r.writing = nil, false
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
		if r.readers == 0 {
			g.Fatal("sync: RUnlock of unlocked RWMutex")
		}
		r.readers--
		if g.Tracing() {
			i := max(0, slices.Index(r.names, g.String()))
			r.names = slices.Delete(r.names, i, min(i+1, len(r.names))) // a trace may begin late
		}
		g.Release(&r.readsDone)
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
