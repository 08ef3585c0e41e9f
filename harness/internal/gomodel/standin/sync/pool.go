package sync

import (
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Pool is [sync.Pool]. It is empty when an execution begins, and hands out the latest item that it was
// given, which is what shows up the most faults of reuse.
type Pool sync.Pool

// poolState holds the items, the latest last.
type poolState struct{ items []pooled }

type pooled struct {
	item  any
	clock world.Clock
}

// Put is [sync.Pool.Put].
func (p *Pool) Put(item any) {
	g := world.Current()
	if g == nil || item == nil {
		(*sync.Pool)(p).Put(item)
		return
	}
	s := world.Visit(g, p)
	state, top := world.StateOf[poolState](s), pooled{item: item}
	g.Release(&top.clock)
	state.items = append(state.items, top)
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
	if state := world.StateOf[poolState](s); len(state.items) > 0 {
		top := state.items[len(state.items)-1]
		item, state.items = top.item, state.items[:len(state.items)-1]
		g.Acquire(top.clock)
		g.Changed(s, 0)
	} else {
		g.Saw(s, 0)
		if p.New != nil {
			item = p.New()
		}
	}
	note(g, s, "Get", "pool", item)
	return item
}
