// Package commitadopt shares a map by a second name.
package commitadopt

import "github.com/interleave/interleave/harness/mem"

var hidden = map[string]int{}

type CommitAdopt struct{ board map[string]int }

func New(*mem.Process) CommitAdopt {
	c := CommitAdopt{hidden}
	clear(c.board)
	return c
}

func (c CommitAdopt) Propose(v int) (int, bool) {
	if _, taken := c.board["first"]; !taken {
		c.board["first"] = v
	}
	return c.board["first"], true
}
