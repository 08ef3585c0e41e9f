// Package sync stands in for the standard one in instrumented code. Each type is defined as the original,
// and so has its size, and is the original to goroutines that are not under the scheduler.
package sync

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// strangers is set once a goroutine that is not under the scheduler has taken a lock.
var strangers atomic.Bool

func stranger() {
	if !strangers.Load() && !world.Initialising() {
		strangers.Store(true)
	}
}

// seize takes a real lock that is free as far as the execution knows. If that fails it was copied while it
// was held, or else a test that runs in parallel has it for a moment.
func seize(try func() bool) bool {
	const patience, pause = 1000, 100 * time.Microsecond
	for tries := 0; !try(); tries++ {
		if !strangers.Load() || tries == patience {
			return false
		}
		time.Sleep(pause)
	}
	return true
}

// await waits for a change to a lock.
func await(g *world.G, s *world.Spot, method, kind string) {
	if g.Tracing() {
		name, why := g.Name(s, method, kind), "which was copied while it was locked"
		switch readers, _ := s.State.(*readers); {
		case readers != nil && s.Count > 0 && s.Holder == g:
			why = "held for reading by " + readers.String()
		case readers != nil && s.Count > 0 && s.Holder != nil:
			why = "behind " + s.Holder.String() + ", which waits to write"
		case s.Holder == g:
			why = "which it holds itself"
		case s.Holder != nil:
			why = "held by " + s.Holder.String()
		}
		g.Waits(name+"."+method+"()", "for "+name+", "+why)
	}
	g.Await(s)
}

func note(g *world.G, s *world.Spot, method, kind string, results ...any) {
	if g.Tracing() {
		g.NoteCall(g.Name(s, method, kind), method, nil, results...)
	}
}

// Mutex is [sync.Mutex].
type Mutex sync.Mutex

// takenMutex is the state of a Mutex that the execution has locked.
type takenMutex sync.Mutex

// ClearUp implements [world.Leftover].
func (m *takenMutex) ClearUp(s *world.Spot) {
	if s.Holder != nil {
		(*sync.Mutex)(m).TryLock() // it may have been overwritten since
		(*sync.Mutex)(m).Unlock()
	}
}

func (m *Mutex) take(g *world.G, s *world.Spot) bool {
	if original := (*sync.Mutex)(m); !original.TryLock() && (s.Holder != nil || !seize(original.TryLock)) {
		g.Saw(s, 0)
		return false
	}
	s.Holder, s.State = g, (*takenMutex)(m)
	g.Acquire(s.Clock)
	g.Changed(s, 1)
	return true
}

// Lock is [sync.Mutex.Lock].
func (m *Mutex) Lock() {
	g := world.Current()
	if g == nil {
		stranger()
		(*sync.Mutex)(m).Lock()
		return
	}
	s := world.Visit(g, m)
	for !m.take(g, s) {
		await(g, s, "Lock", "mutex")
	}
	note(g, s, "Lock", "mutex")
	if g.Tracing() {
		g.NoteValue(s, "free", "held")
	}
}

// TryLock is [sync.Mutex.TryLock].
func (m *Mutex) TryLock() bool {
	g := world.Current()
	if g == nil {
		stranger()
		return (*sync.Mutex)(m).TryLock()
	}
	s := world.Visit(g, m)
	taken := m.take(g, s)
	note(g, s, "TryLock", "mutex", taken)
	if g.Tracing() && taken {
		g.NoteValue(s, "free", "held")
	}
	return taken
}

// Unlock is [sync.Mutex.Unlock].
func (m *Mutex) Unlock() {
	g, original := world.Current(), (*sync.Mutex)(m)
	if g == nil {
		original.Unlock()
		return
	}
	s := world.Visit(g, m)
	note(g, s, "Unlock", "mutex")
	if g.Tracing() {
		g.NoteValue(s, "held", "free")
	}
	free := original.TryLock()
	original.Unlock()
	if free {
		g.Fatal("sync: unlock of unlocked mutex")
	}
	if s.Holder == nil && g.Logging() { // it was locked before the execution began
		g.Undo(func() { original.TryLock() })
	}
	s.Holder = nil
	g.Release(&s.Clock)
	g.Changed(s, 0)
	g.Unlocked()
}
