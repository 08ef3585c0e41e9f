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

// Replaced implements [world.Replaceable]. Those who waited for the old one wait for ever.
func (w *waiters) Replaced() { *w = nil }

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
	world.ReplaceableState[waiters](g, s).enlist(g, s)
	if g.Tracing() {
		name = g.Name(s, "cond")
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
	waiting := world.ReplaceableState[waiters](g, s)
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
