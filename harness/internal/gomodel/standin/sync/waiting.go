package sync

import (
	"math"
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// waiters is the goroutines that wait for a Cond or a WaitGroup, the earliest first.
type waiters []*world.G

func (w *waiters) enlist(g *world.G, s *world.Spot) {
	*w = append(*w, g)
	g.Changed(s, 0)
}

// wake wakes the first n, who come after the clock.
func (w *waiters) wake(n int, clock world.Clock) {
	n = min(n, len(*w))
	for _, g := range (*w)[:n] {
		g.Acquire(clock)
		g.Wake()
	}
	*w = (*w)[n:]
}

const everybody = math.MaxInt

// Cond is [sync.Cond].
type Cond sync.Cond

// NewCond is [sync.NewCond].
func NewCond(l sync.Locker) *Cond { return &Cond{L: l} }

// Wait is [sync.Cond.Wait].
func (c *Cond) Wait() {
	g := world.Current()
	if g == nil {
		(*sync.Cond)(c).Wait()
		return
	}
	s, name := world.Visit(g, c), ""
	world.StateOf[waiters](s).enlist(g, s)
	if g.Tracing() {
		name = g.Name(s, "Wait", "cond")
		g.Note(name + ".Wait() begins")
	}
	c.L.Unlock()
	if g.Tracing() {
		g.Waits(name+".Wait()", "for a signal on "+name)
	}
	g.Park()
	g.ShareTurn()
	c.L.Lock()
}

// Signal is [sync.Cond.Signal].
func (c *Cond) Signal() {
	if !c.notify("Signal", 1) {
		(*sync.Cond)(c).Signal()
	}
}

// Broadcast is [sync.Cond.Broadcast].
func (c *Cond) Broadcast() {
	if !c.notify("Broadcast", everybody) {
		(*sync.Cond)(c).Broadcast()
	}
}

func (c *Cond) notify(method string, most int) (modelled bool) {
	g := world.Current()
	if g == nil {
		return false
	}
	s := world.Visit(g, c)
	note(g, s, method, "cond")
	waiting := world.StateOf[waiters](s)
	if len(*waiting) == 0 {
		g.Saw(s, 0)
		return true
	}
	var clock world.Clock
	g.Release(&clock)
	waiting.wake(most, clock)
	g.Changed(s, 1)
	return true
}

// WaitGroup is [sync.WaitGroup].
type WaitGroup sync.WaitGroup

type groupState struct {
	counter int
	waiters
}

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
	state := world.StateOf[groupState](s)
	if g.Tracing() {
		g.NoteCall(g.Name(s, method, "group"), method, args)
	}
	state.counter += delta
	if delta < 0 {
		g.Release(&s.Clock)
	}
	g.Changed(s, uint64(state.counter))
	switch {
	case state.counter < 0:
		panic("sync: negative WaitGroup counter")
	case state.counter == 0:
		state.wake(everybody, s.Clock)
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
	state := world.StateOf[groupState](s)
	if state.counter > 0 {
		state.enlist(g, s)
		if g.Tracing() {
			name := g.Name(s, "Wait", "group")
			g.Waits(name+".Wait()", "for the counter of "+name+" to reach 0")
		}
		g.Park()
	}
	g.Acquire(s.Clock)
	g.Saw(s, uint64(state.counter))
	note(g, s, "Wait", "group")
	if state.counter != 0 {
		panic("sync: WaitGroup is reused before previous Wait has returned")
	}
}
