package world

import (
	"reflect"
	"slices"
	"unsafe"
)

// Chan is the state of a channel in one execution. The real channel only gives it its identity.
type Chan struct {
	world    *World
	spot     *Spot
	capacity int
	buffer   []message
	closed   bool
	// freed holds, for each free place in the buffer, the clock of the receive that freed it. The places
	// that were never used come first, and are only counted.
	freed   []Clock
	unused  int
	waiters []waiter
	timer   *Timer
}

type message struct {
	value any
	clock Clock
}

// Case is a send or a receive. Once it has happened, a receive holds its results. A nil Chan is never ready.
type Case struct {
	Chan  *Chan
	Send  bool
	Value any
	OK    bool
	// Name is the source's expression for the channel.
	Name string
}

// selection is a goroutine that is blocked on some cases.
type selection struct {
	g      *G
	cases  []Case
	chosen int
}

type waiter struct {
	*selection
	index int
}

// Made returns the state of a channel that the goroutine has just made.
func (g *G) Made(address unsafe.Pointer, capacity int) *Chan {
	s := g.Spot(address)
	c := &Chan{world: g.world, spot: s, capacity: capacity, unused: capacity}
	s.state = c
	return c
}

// ChanAt returns the state of a channel, or nil if the execution has not met it.
func (g *G) ChanAt(address unsafe.Pointer) *Chan {
	c, _ := g.Spot(address).state.(*Chan)
	return c
}

// Adopt returns a copy of the state of a channel that is older than the execution.
func (g *G) Adopt(ch reflect.Value) *Chan {
	const shared = "shares a channel with a goroutine that the scheduler does not control"
	if Residents.Load() > 0 {
		g.Unsupported(shared)
	}
	address, length := ch.UnsafePointer(), ch.Len()
	ch = reflect.NewAt(reflect.ChanOf(reflect.BothDir, ch.Type().Elem()), unsafe.Pointer(&address)).Elem()
	c := g.Made(address, ch.Cap())
	for range max(length, 1) {
		switch value, open := ch.TryRecv(); {
		case !open:
			c.closed = value.IsValid()
		case length == 0 || !putBack(ch, value):
			g.Unsupported(shared)
		default:
			c.buffer, c.unused = append(c.buffer, message{value: value.Interface()}), c.unused-1
		}
	}
	return c
}

func putBack(ch, value reflect.Value) (done bool) {
	defer func() { _ = recover() }() // the channel is closed
	return ch.TrySend(value)
}

func (c *Chan) firstWaiter(sends bool) int {
	return slices.IndexFunc(c.waiters, func(w waiter) bool { return w.cases[w.index].Send == sends })
}

func (c *Case) ready() bool {
	switch ch := c.Chan; {
	case ch == nil:
		return false
	case ch.closed || ch.firstWaiter(!c.Send) >= 0:
		return true
	case c.Send:
		return len(ch.buffer) < ch.capacity
	default:
		return len(ch.buffer) > 0
	}
}

// serve ends the wait of the first goroutine that is blocked on the channel in the given way, if there is one.
func (c *Chan) serve(sends bool) (*G, *Case) {
	i := c.firstWaiter(sends)
	if i < 0 {
		return nil, nil
	}
	w := c.waiters[i]
	w.chosen = w.index
	for _, other := range w.cases {
		if ch := other.Chan; ch != nil {
			ch.waiters = slices.DeleteFunc(ch.waiters, func(x waiter) bool { return x.selection == w.selection })
			c.world.machine.Write(&ch.spot.object)
		}
	}
	w.g.Wake()
	return w.g, &w.cases[w.index]
}

func (c *Chan) push(sender *G, send *Case) {
	if c.unused > 0 {
		c.unused--
	} else {
		sender.Acquire(c.freed[0])
		c.freed = c.freed[1:]
	}
	m := message{value: send.Value}
	sender.Release(&m.clock)
	c.buffer, send.OK = append(c.buffer, m), true
}

func (c *Chan) pop(receiver *G, receive *Case) {
	m := c.buffer[0]
	receiver.Acquire(m.clock)
	var freed Clock
	receiver.Release(&freed)
	c.buffer, c.freed, receive.Value, receive.OK = c.buffer[1:], append(c.freed, freed), m.value, true
}

func meet(sender *G, send *Case, receiver *G, receive *Case) {
	var both Clock
	sender.Release(&both)
	receiver.Release(&both)
	sender.Acquire(both)
	receiver.Acquire(both)
	receive.Value, receive.OK, send.OK = send.Value, true, true
}

// perform does a case that is ready.
func (g *G) perform(c *Case) {
	ch := c.Chan
	if ch.closed && (c.Send || len(ch.buffer) == 0) {
		g.Acquire(ch.spot.Clock)
		g.Saw(ch.spot, 1)
		return
	}
	switch other, theirs := ch.serve(!c.Send); {
	case ch.capacity == 0 && c.Send:
		meet(g, c, other, theirs)
	case ch.capacity == 0:
		meet(other, theirs, g, c)
	case c.Send:
		ch.push(g, c)
		if other != nil {
			ch.pop(other, theirs)
		}
	default:
		ch.pop(g, c)
		if other != nil {
			ch.push(other, theirs)
		}
	}
	g.Changed(ch.spot, uint64(len(ch.buffer)))
}

// Len returns the number of values in the channel.
func (g *G) Len(c *Chan, name string) (n int) {
	g.Step()
	if c != nil && (c.timer == nil || g.keepsStaleTimes()) {
		g.Poll(c.timer)
		n = len(c.buffer)
		g.Saw(c.spot, uint64(n))
	}
	if g.Tracing() {
		g.Note("len(" + name + ") = " + g.Show(n))
	}
	return n
}

// Timer returns the timer that makes the channel ready, or nil.
func (c *Chan) Timer() *Timer { return c.timer }

// Follow says that the channel is closed when another is, and so at that one's time.
func (g *G) Follow(c, leader *Chan) {
	if !g.FirstRevision() {
		c.timer = leader.timer
	}
}

// Closed reports, within a step, whether the channel is closed.
func (g *G) Closed(c *Chan) bool {
	if c.closed {
		g.Acquire(c.spot.Clock)
		g.Saw(c.spot, 1)
	} else {
		g.Saw(c.spot, 0)
	}
	return c.closed
}

// Close closes the channel.
func (g *G) Close(c *Chan, name string) {
	g.Step()
	if g.Tracing() {
		g.Note("close(" + name + ")")
	}
	switch {
	case c == nil:
		panic(RuntimeError("close of nil channel"))
	case g.Closed(c):
		panic(RuntimeError("close of closed channel"))
	}
	var clock Clock
	g.Release(&clock)
	c.Shut(clock)
	if g.Tracing() {
		g.world.machine.NoteWrite(&c.spot.object)
	}
}

// Shut closes an open channel, on behalf of whoever has the clock.
func (c *Chan) Shut(clock Clock) {
	c.closed = true
	c.spot.Clock.join(clock)
	c.world.machine.Write(&c.spot.object)
	for len(c.waiters) > 0 {
		first := c.waiters[0]
		g, _ := c.serve(first.cases[first.index].Send)
		g.Acquire(clock)
	}
}

// RuntimeError is a panic of the kind that the runtime makes.
type RuntimeError string

func (e RuntimeError) Error() string { return string(e) }

// RuntimeError makes it a runtime.Error.
func (RuntimeError) RuntimeError() {}
