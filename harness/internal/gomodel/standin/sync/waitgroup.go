package sync

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// WaitGroup is [sync.WaitGroup]. Its counter is the original's, so that a copy has it and a new one has none.
type WaitGroup sync.WaitGroup

// counter reads the upper half of the original's first word.
func (wg *WaitGroup) counter() int {
	return int(int32((*atomic.Uint64)(unsafe.Pointer(wg)).Load() >> 32))
}

// An Add that takes the counter from zero must be ordered before or after a Wait that blocks. As in Go's own
// detector, the first reads and the second writes a word that nothing else does.
const (
	firstAdd  = "waitgroup.go:0:0 the WaitGroup, by an Add that takes its counter from zero"
	firstWait = "waitgroup.go:0:0 the WaitGroup, by a Wait that blocks"
)

func (wg *WaitGroup) lastWord() unsafe.Pointer { return unsafe.Add(unsafe.Pointer(wg), 8) }

// Add is [sync.WaitGroup.Add].
func (wg *WaitGroup) Add(delta int) { wg.add(delta, "Add", delta) }

// Done is [sync.WaitGroup.Done].
func (wg *WaitGroup) Done() { wg.add(-1, "Done") }

func (wg *WaitGroup) add(delta int, method string, args ...any) {
	g := world.Current()
	if g == nil {
		(*sync.WaitGroup)(wg).Add(delta)
		return
	}
	s := world.Visit(g, wg)
	if g.Tracing() {
		g.NoteCall(g.Name(s, "group"), method, args)
	}
	g.Uses(unsafe.Pointer(wg), world.Atomic|world.Write, "")
	if delta > 0 && wg.counter() == 0 {
		g.Uses(wg.lastWord(), world.Read, firstAdd)
	}
	if delta < 0 {
		g.Release(&s.Clock)
	}
	g.Changed(s, uint64(wg.counter()+delta))
	world.Save(g, wg)
	(*sync.WaitGroup)(wg).Add(delta)
	if wg.counter() == 0 {
		world.ReplaceableState[waiters](g, s).wake(everybody, s.Clock)
	}
}

// Go is [sync.WaitGroup.Go].
func (wg *WaitGroup) Go(f func()) {
	g := world.Current()
	if g == nil {
		(*sync.WaitGroup)(wg).Go(f)
		return
	}
	wg.add(1, "Go")
	g.Go(func() {
		defer wg.Done()
		f()
	})
}

// Wait is [sync.WaitGroup.Wait].
func (wg *WaitGroup) Wait() {
	g := world.Current()
	if g == nil {
		(*sync.WaitGroup)(wg).Wait()
		return
	}
	s := world.Visit(g, wg)
	if wg.counter() > 0 {
		wg.block(g, s)
	}
	g.Acquire(s.Clock)
	g.Saw(s, uint64(wg.counter()))
	note(g, s, "Wait", "group")
	if wg.counter() != 0 {
		panic("sync: WaitGroup is reused before previous Wait has returned")
	}
}

func (wg *WaitGroup) block(g *world.G, s *world.Spot) {
	waiting := world.ReplaceableState[waiters](g, s)
	if len(*waiting) == 0 {
		g.Uses(wg.lastWord(), world.Write, firstWait)
	}
	waiting.enlist(g, s)
	if g.Tracing() {
		name := g.Name(s, "group")
		g.Waits(name+".Wait()", "for the counter of "+name+" to reach 0")
	}
	g.Park()
}
