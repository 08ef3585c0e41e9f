package lock

import (
	"math/bits"

	"github.com/interleave/interleave/harness/mem"
)

// Tournament is a binary tree of Peterson's locks. Node 1 is the root, and node i has the children 2i and 2i+1.
type Tournament struct {
	p            *mem.Process
	leaf, height int
	nodes        mem.Array[duel]
}

// NewTournament returns a Tournament.
func NewTournament(p *mem.Process) *Tournament {
	height := bits.Len(uint(p.N() - 1))
	nodes := mem.NewArray(p, "node", func(p *mem.Process, _ int) duel { return newDuel(p) })
	return &Tournament{p, 1<<height + p.ID(), height, nodes}
}

// Lock wins each duel from the process's leaf up to the root.
func (l *Tournament) Lock() {
	for child := l.leaf; child > 1; child /= 2 {
		node := l.nodes.At(child / 2)
		node.announce(child % 2)
		l.p.EndDoorway()
		node.wait(child % 2)
	}
}

// Unlock leaves the nodes from the root down.
func (l *Tournament) Unlock() {
	for above := l.height - 1; above >= 0; above-- {
		child := l.leaf >> above
		l.nodes.At(child / 2).leave(child % 2)
	}
}

// UpwardRelease is broken: a neighbour that is let in below raises the flag at the next node, and then has it taken down.
type UpwardRelease struct{ *Tournament }

// NewUpwardRelease returns an UpwardRelease.
func NewUpwardRelease(p *mem.Process) UpwardRelease { return UpwardRelease{NewTournament(p)} }

// Unlock leaves the nodes from the leaf up.
func (l UpwardRelease) Unlock() {
	for child := l.leaf; child > 1; child /= 2 {
		l.nodes.At(child / 2).leave(child % 2)
	}
}
