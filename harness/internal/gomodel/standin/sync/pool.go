package sync

import (
	"slices"
	"sync"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Pool is [sync.Pool]. It is empty when an execution begins. It most often hands out the latest item that it was
// given, which is what shows up the most faults of reuse, but may hand out any or none.
type Pool sync.Pool

// poolState holds the items, the latest last.
type poolState struct{ items []pooled }

// Replaced implements [world.Replaceable].
func (p *poolState) Replaced() { p.items = nil }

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
	state, top := world.ReplaceableState[poolState](g, s), pooled{item: item}
	g.Release(&top.clock)
	state.items = append(state.items, top)
	g.Changed(s, 1)
	if g.Tracing() {
		g.NoteCall(g.Name(s, "pool"), "Put", []any{item})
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
	state := world.ReplaceableState[poolState](g, s)
	if i := len(state.items) - 1 - g.PickItem(len(state.items)); i >= 0 {
		item = state.items[i].item
		g.Acquire(state.items[i].clock)
		state.items = slices.Delete(state.items, i, i+1)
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
