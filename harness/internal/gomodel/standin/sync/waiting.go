package sync

import (
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// sleepers is the state of a Cond or a WaitGroup: those who wait, the earliest first.
type sleepers []*world.G

func enlist(g *world.G, s *world.Spot) {
	waiting, _ := s.State.(sleepers)
	s.State = append(waiting, g)
	g.Changed(s, 0)
}

// wake wakes the first sleeper or all, who come after the clock.
func wake(s *world.Spot, all bool, clock world.Clock) {
	waiting, _ := s.State.(sleepers)
	for more := true; more && len(waiting) > 0; more, waiting = all, waiting[1:] {
		waiting[0].Acquire(clock)
		waiting[0].Wake()
	}
	s.State = nil
	if len(waiting) > 0 {
		s.State = waiting
	}
}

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
	enlist(g, s)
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
	if !c.notify("Signal", false) {
		(*sync.Cond)(c).Signal()
	}
}

// Broadcast is [sync.Cond.Broadcast].
func (c *Cond) Broadcast() {
	if !c.notify("Broadcast", true) {
		(*sync.Cond)(c).Broadcast()
	}
}

func (c *Cond) notify(method string, all bool) (modelled bool) {
	g := world.Current()
	if g == nil {
		return false
	}
	s := world.Visit(g, c)
	note(g, s, method, "cond")
	if s.State == nil {
		g.Saw(s, 0)
		return true
	}
	var clock world.Clock
	g.Release(&clock)
	wake(s, all, clock)
	g.Changed(s, 1)
	return true
}

// WaitGroup is [sync.WaitGroup].
type WaitGroup sync.WaitGroup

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
		g.NoteCall(g.Name(s, method, "group"), method, args)
	}
	s.Count += delta
	if delta < 0 {
		g.Release(&s.Clock)
	}
	g.Changed(s, uint64(s.Count))
	switch {
	case s.Count < 0:
		panic("sync: negative WaitGroup counter")
	case s.Count == 0:
		wake(s, true, s.Clock)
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
	if s.Count > 0 {
		enlist(g, s)
		if g.Tracing() {
			name := g.Name(s, "Wait", "group")
			g.Waits(name+".Wait()", "for the counter of "+name+" to reach 0")
		}
		g.Park()
	}
	g.Acquire(s.Clock)
	g.Saw(s, uint64(s.Count))
	note(g, s, "Wait", "group")
	if s.Count != 0 {
		panic("sync: WaitGroup is reused before previous Wait has returned")
	}
}
