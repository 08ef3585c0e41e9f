package commitadopt

import "github.com/interleave/interleave/harness/mem"

const nothing, conflict = -1, -2

type CommitAdopt struct{ proposals, views mem.Snapshot[int] }

func New(p *mem.Process) CommitAdopt {
	return CommitAdopt{mem.NewSnapshot(p, "proposals", nothing), mem.NewSnapshot(p, "views", nothing)}
}

func (c CommitAdopt) Propose(v int) (int, bool) {
	c.proposals.Update(v)
	view := v
	for _, other := range c.proposals.Scan() {
		if other != nothing && other != v {
			view = conflict
		}
	}
	c.views.Update(view)
	commit := true
	for _, other := range c.views.Scan() {
		if other == conflict {
			commit = false
		} else if other != nothing {
			v = other
		}
	}
	return v, commit
}
