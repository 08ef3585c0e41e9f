// Package commitadopt has one round too few, and breaks agreement.
package commitadopt

import "github.com/interleave/interleave/harness/mem"

type proposal struct{ value, arrival int }

type CommitAdopt struct{ all mem.Snapshot[proposal] }

func New(p *mem.Process) CommitAdopt { return CommitAdopt{mem.NewSnapshot(p, "all", proposal{})} }

func (c CommitAdopt) Propose(v int) (int, bool) {
	own := proposal{v, 1}
	for _, other := range c.all.Scan() {
		own.arrival = max(own.arrival, other.arrival+1)
	}
	c.all.Update(own)
	earliest, alone := own, true
	for _, other := range c.all.Scan() {
		if other.arrival > 0 && other.arrival < earliest.arrival {
			earliest = other
		}
		alone = alone && (other.arrival == 0 || other.value == v)
	}
	return earliest.value, alone
}
