// Package commitadopt panics.
package commitadopt

import "github.com/interleave/interleave/harness/mem"

type CommitAdopt struct{ seen map[int]bool }

func New(*mem.Process) CommitAdopt { return CommitAdopt{} }

func (c CommitAdopt) Propose(v int) (int, bool) {
	c.seen[v] = true
	return v, true
}
