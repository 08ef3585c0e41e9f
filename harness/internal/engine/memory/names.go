package memory

import (
	"fmt"
	"strconv"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// node is a name in the tree of names, such as S[1][2].door.
type node struct {
	parent *node
	label  string // for a named child
	index  int    // for an indexed one
	hash   uint64
	named  []*node
	byName map[string]*node // once there are too many to scan
	items  []*node
	object any
	views  []*Process // by process
}

func (n *node) child(label string) *node {
	const mostToScan = 8
	if label == "" {
		return n
	}
	for _, child := range n.named {
		if child.label == label {
			return child
		}
	}
	child := n.byName[label]
	if child == nil {
		child = &node{parent: n, label: label, hash: mix.Hash(n.hash, mix.String(label))}
		if len(n.named) < mostToScan {
			n.named = append(n.named, child)
		} else {
			if n.byName == nil {
				n.byName = map[string]*node{}
			}
			n.byName[label] = child
		}
	}
	return child
}

// MaxIndex is the highest index of an array.
const MaxIndex = 1<<20 - 1

func (n *node) item(i int) *node {
	if uint(i) < uint(len(n.items)) && n.items[i] != nil {
		return n.items[i]
	}
	if i < 0 || i > MaxIndex {
		panic(fmt.Sprintf("index %d of %s is out of range: it must be from 0 to %d", i, n, MaxIndex))
	}
	n.items = append(n.items, make([]*node, max(0, i+1-len(n.items)))...)
	n.items[i] = &node{parent: n, index: i, hash: mix.Hash(^n.hash, uint64(i))}
	return n.items[i]
}

func (n *node) String() string {
	switch {
	case n.parent == nil:
		return ""
	case n.label == "":
		return n.parent.String() + "[" + strconv.Itoa(n.index) + "]"
	case n.parent.parent == nil:
		return n.label
	default:
		return n.parent.String() + "." + n.label
	}
}

func (n *node) viewOf(p *process) *Process {
	if p.id >= len(n.views) {
		n.views = append(n.views, make([]*Process, p.id+1-len(n.views))...)
	}
	if n.views[p.id] == nil {
		n.views[p.id] = own(p.store.solo, &Process{self: p, scope: n})
	}
	return n.views[p.id]
}

// Process is one process's view of the names under some prefix. It embeds nothing, since a type
// that is defined as Process must show users no fields or methods.
type Process struct {
	self  *process
	scope *node
	// spares holds what reuse has handed out, of which the first used are in use in the given execution.
	spares    []any
	used      int
	execution uint64
}

// Scope returns the view of the names under the given one.
func (p *Process) Scope(name string) *Process { return p.scope.child(name).viewOf(p.self) }

// Item returns the view of the names under the given index.
func (p *Process) Item(i int) *Process { return p.scope.item(i).viewOf(p.self) }

// ID returns the number of the process.
func (p *Process) ID() int {
	p.self.store.Identified = true
	if p.self.store.rules.Anonymous {
		p.self.breakRule("anonymity", "A process asked for its own number, but processes are anonymous.")
	}
	return p.Self()
}

// N returns the number of processes.
func (p *Process) N() int {
	p.self.store.Identified = true
	p.self.seen = mix.Hash(p.self.seen, uint64(p.self.store.n))
	return p.self.store.n
}

// Linearize claims the process's latest step as its operation's linearization point.
func (p *Process) Linearize() {
	if p.self.store.solo == nil {
		p.self.running().Linearize()
	}
}

// EndDoorway says that the call's doorway ends with the process's latest step.
func (p *Process) EndDoorway() {
	if solo := p.self.store.solo; solo != nil {
		solo.oracle.EndDoorway()
	} else {
		p.self.running().EndDoorway()
	}
}

// Toss is a step in which the search picks a number from 0 to n-1.
func (p *Process) Toss(n int) int {
	if solo := p.self.store.solo; solo != nil {
		solo.step(p.self, -1, n, 0)
	} else {
		p.self.running().Step()
	}
	answer := p.self.choose(sched.ChooseValue, n)
	if p.self.machine.Tracing {
		p.self.thread().Note(sched.Event{Access: fmt.Sprintf("Choose(%d) = %d", n, answer)})
	}
	return answer
}

func (p *process) choose(kind sched.Choice, n int) int {
	if solo := p.store.solo; solo != nil {
		defer solo.wipe()
		return solo.choose(kind, n)
	}
	answer := p.thread().Choose(kind, n)
	p.seen = mix.Hash(p.seen, uint64(answer))
	return answer
}

// Name returns the prefix of the view.
func (p *Process) Name() string { return p.scope.String() }

// Self returns the number of the process, for base objects that keep it to themselves.
func (p *Process) Self() int {
	p.self.seen = mix.Hash(p.self.seen, uint64(p.self.id))
	return p.self.id
}
