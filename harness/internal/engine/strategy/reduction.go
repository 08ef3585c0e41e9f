package strategy

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// The reduction is Source-DPOR with sleep sets: Abdulla, Aronis, Jonsson and Sagonas, "Optimal Dynamic
// Partial Order Reduction". Footprints count a call and a return as conflicting, so schedules are
// equivalent only if their histories have the same real-time order.

// sleeper is a thread whose next turn has been tried, and need not be again until it meets a conflict.
type sleeper struct {
	thread    int
	footprint sched.Footprint
}

func (n *node) inheritSleepers(parent *node) {
	for i := range parent.sleepers {
		s := &parent.sleepers[i]
		// Two fresh objects may be one, whatever their bits.
		if !s.footprint.Conflicts(&parent.footprint) && (!s.footprint.Fresh || !parent.footprint.Fresh) {
			n.sleepers = append(n.sleepers, *s)
			n.asleep |= 1 << s.thread
		}
	}
}

// findRaces works out what happens before turn d, and schedules the reversal of each race with it.
func (e *Exhaustive) findRaces(d, born, threads int) {
	n := &e.path[d]
	n.stretch, n.since = n.footprint, d
	if d > 0 && e.path[d-1].thread == n.thread {
		n.stretch.Add(&e.path[d-1].stretch)
		n.since = e.path[d-1].since
	}
	n.contested = d + int(mix.Bool(n.enabled&(n.enabled-1) == 0))
	if d > 0 && e.path[d-1].contested < d {
		n.contested = e.path[d-1].contested
	}
	// The thread's own turn before this one, or else the turn that spawned it.
	for n.latestCause = d - 1; n.latestCause > born && e.path[n.latestCause].thread != n.thread; {
		n.latestCause = max(born, e.path[n.latestCause].since-1)
	}
	n.clock = n.clock[:0]
	if n.latestCause >= 0 {
		n.clock = append(n.clock, e.path[n.latestCause].clock...)
	}
	for len(n.clock) < threads {
		n.clock = append(n.clock, 0)
	}
	for i := d - 1; i >= n.contested; i-- {
		earlier := &e.path[i]
		if int(n.clock[earlier.thread]) > i || !earlier.stretch.Conflicts(&n.footprint) {
			i = earlier.since
			continue
		}
		if !earlier.footprint.Conflicts(&n.footprint) {
			continue
		}
		e.reverse(i, d)
		n.latestCause = max(n.latestCause, i)
		for thread, at := range earlier.clock {
			n.clock[thread] = max(n.clock[thread], at)
		}
	}
	n.clock[n.thread] = int32(d + 1)
}

// reverse makes sure that some schedule is tried in which turn d comes before turn i.
func (e *Exhaustive) reverse(i, d int) {
	// Such a schedule may begin with any later turn that depends on nothing from turn i on.
	var initials uint64
	for j := i + 1; j <= d; j++ {
		if e.path[j].latestCause < i {
			initials |= 1 << e.path[j].thread
		}
	}
	// A thread that was parked there would only have seen again what made it wait.
	n := &e.path[i]
	initials &= n.enabled
	if initials&(n.todo|n.asleep) != 0 {
		return
	}
	if own := uint64(1) << e.path[d].thread; initials&own != 0 {
		n.todo |= own
	} else {
		n.todo |= initials & -initials
	}
}
