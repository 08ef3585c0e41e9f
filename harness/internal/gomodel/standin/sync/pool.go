package sync

import (
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Pool is [sync.Pool]. It is empty when an execution begins, and hands out the latest item that it was
// given, which is what shows up the most faults of reuse.
type Pool sync.Pool

type pooled struct {
	item  any
	clock world.Clock
	next  *pooled
}

// Put is [sync.Pool.Put].
func (p *Pool) Put(item any) {
	g := world.Current()
	if g == nil || item == nil {
		(*sync.Pool)(p).Put(item)
		return
	}
	s := world.Visit(g, p)
	top := &pooled{item: item}
	top.next, _ = s.State.(*pooled)
	s.State = top
	g.Release(&top.clock)
	g.Changed(s, 1)
	if g.Tracing() {
		g.NoteCall(g.Name(s, "Put", "pool"), "Put", []any{item})
	}
	g.Unlocked()
}

// Get is [sync.Pool.Get].
func (p *Pool) Get() (item any) {
	g := world.Current()
	if g == nil {
		return (*sync.Pool)(p).Get()
	}
	s := world.Visit(g, p)
	if top, _ := s.State.(*pooled); top != nil {
		item, s.State = top.item, top.next
		g.Acquire(top.clock)
		g.Changed(s, 0)
	} else if g.Saw(s, 0); p.New != nil {
		item = p.New()
	}
	note(g, s, "Get", "pool", item)
	return item
}
