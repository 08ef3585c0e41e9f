// Package sync stands in for the standard one in instrumented code. Each type is defined as the original,
// and so has its size, and is the original to goroutines that are not under the scheduler.
package sync

import (
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// lockedOutside is set once a goroutine that is not under the scheduler has taken a lock.
var lockedOutside atomic.Bool

func noteOutsideLock() {
	if !lockedOutside.Load() && !world.Initialising() {
		lockedOutside.Store(true)
	}
}

// patience is used only by the goroutine that has the turn.
var patience = 1000

// lockOriginal takes a real lock that is free as far as the execution knows. If that fails it was copied while it
// was held, or else a test that runs in parallel has it for a moment.
func lockOriginal(try func() bool) bool {
	const pause, shortPatience = 100 * time.Microsecond, 10
	for tries := 0; !try(); tries++ {
		if !lockedOutside.Load() {
			return false
		}
		if tries >= patience {
			patience = shortPatience // the code copies locks, and will again in every execution
			return false
		}
		time.Sleep(pause)
	}
	return true
}

// lockState is the state of a Mutex or an RWMutex.
type lockState interface {
	// obstacle says why the goroutine cannot have the lock.
	obstacle(g *world.G) string
}

// await waits for a change to a lock.
func await(g *world.G, s *world.Spot, state lockState, method, kind string) {
	if g.Tracing() {
		name := g.Name(s, kind)
		g.Waits(name+"."+method+"()", "for "+name+", "+state.obstacle(g))
	}
	g.Await(s)
}

func heldBy(holder, asker *world.G) string {
	switch holder {
	case nil:
		return "which was copied while it was locked"
	case asker:
		return "which it holds itself"
	default:
		return "held by " + holder.String()
	}
}

func note(g *world.G, s *world.Spot, method, kind string, results ...any) {
	if g.Tracing() {
		g.NoteCall(g.Name(s, kind), method, nil, results...)
	}
}

// Mutex is [sync.Mutex].
type Mutex sync.Mutex

type mutexState struct {
	original *sync.Mutex
	holder   *world.G
}

func (m *mutexState) obstacle(g *world.G) string { return heldBy(m.holder, g) }

// ClearUp implements [world.Leftover].
func (m *mutexState) ClearUp() {
	if m.holder != nil {
		m.original.TryLock() // it may have been overwritten since
		m.original.Unlock()
	}
}

func (m *Mutex) take(g *world.G, s *world.Spot) bool {
	original, state := (*sync.Mutex)(m), world.StateOf[mutexState](s)
	g.Uses(unsafe.Pointer(m), world.Atomic|world.Write, "")
	taken := original.TryLock() || state.holder == nil && lockOriginal(original.TryLock)
	if !taken {
		g.Saw(s, 0)
		return false
	}
	state.original, state.holder = original, g
	g.Acquire(s.Clock)
	g.Changed(s, 1)
	return true
}

// Lock is [sync.Mutex.Lock].
func (m *Mutex) Lock() {
	g := world.Current()
	if g == nil {
		noteOutsideLock()
		(*sync.Mutex)(m).Lock()
		return
	}
	s := world.Visit(g, m)
	for !m.take(g, s) {
		await(g, s, world.StateOf[mutexState](s), "Lock", "mutex")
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
		noteOutsideLock()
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
	state := world.StateOf[mutexState](s)
	if state.holder == nil && g.Logging() { // it was locked before the execution began
		g.Undo(func() { original.TryLock() })
	}
	state.holder = nil
	g.Release(&s.Clock)
	g.Changed(s, 0)
	g.Unlocked()
}

// Standard locks or unlocks a mutex of a standard package that calls the code back while it holds one.
func Standard(m *sync.Mutex, lock bool) {
	var locker sync.Locker = m
	if g := world.Current(); g != nil && !g.FirstRevision() {
		locker = (*Mutex)(m)
	} else {
		noteOutsideLock()
	}
	if lock {
		locker.Lock()
	} else {
		locker.Unlock()
	}
}
