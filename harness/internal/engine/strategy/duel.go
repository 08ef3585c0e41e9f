package strategy

import (
	"math"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// duel is a schedule in which all is serial but for two calls: the first stops part of the way, so does the
// second, and then the first goes on. Bugs that need both to stop within narrow windows are seldom met when
// every call draws its own places to stop.
type duel struct {
	// calls holds what earlier executions have shown of the workload.
	calls []duelist
	// planned is set for the whole execution, and on until the rest of it is serial.
	planned, on, begun bool
	bouts              []bout
}

type duelist struct {
	tag       int32
	thread    int
	steps     int // the most that it has taken
	contended bool
}

// bout is a run of turns of one call.
type bout struct {
	tag   int32
	turns int
}

func (d *duel) call(t *sched.Thread) *duelist {
	i := slices.IndexFunc(d.calls, func(c duelist) bool { return c.tag == t.Tag })
	if i < 0 {
		i, d.calls = len(d.calls), append(d.calls, duelist{tag: t.Tag, thread: t.ID, steps: 1})
	}
	return &d.calls[i]
}

func (d *duel) learn(last *sched.Thread, enabled []*sched.Thread) {
	const mostCalls, mostSteps = 64, 2000
	if last == nil || last.Background || last.Op() == sched.NoOp || len(d.calls) == mostCalls || last.Circling() {
		return
	}
	c := d.call(last)
	c.steps, c.contended = max(c.steps, min(last.OpSteps()+1, mostSteps)), c.contended || len(enabled) > 1
}

// LengthGap returns how many more steps the workload's longest concurrent call has taken than its shortest.
func (r *Random) LengthGap() int {
	shortest, longest := math.MaxInt, 0
	for _, c := range r.duel.calls {
		if c.contended {
			shortest, longest = min(shortest, c.steps), max(longest, c.steps)
		}
	}
	return max(0, longest-shortest)
}

// draw picks a call of any thread but one, by its weight.
func (d *duel) draw(except int, weight func(duelist) int, random *mix.Rand) (chosen duelist, ok bool) {
	total := 0
	for _, c := range d.calls {
		if c.contended && c.thread != except {
			total += weight(c)
			if random.Intn(total) < weight(c) {
				chosen = c
			}
		}
	}
	return chosen, total > 0
}

func (d *duel) plan(wanted bool, random *mix.Rand) {
	d.planned, d.on, d.begun = false, false, false
	if !wanted {
		return
	}
	first, _ := d.draw(-1, func(c duelist) int { return c.steps }, random)
	second, ok := d.draw(first.thread, func(duelist) int { return 1 }, random)
	if random.OneIn(4) {
		first, second = second, first
	}
	// A call's longest run may be one in which it tried again, so early steps get more than their share.
	part := func(c duelist) int {
		const short = 12
		if random.OneIn(2) {
			return 1 + random.Intn(min(c.steps, short))
		}
		return 1 + random.Intn(c.steps)
	}
	if !ok {
		return
	}
	d.planned, d.on = true, true
	d.bouts = append(d.bouts[:0], bout{first.tag, 1 + random.Intn(first.steps)}, bout{second.tag, part(second)})
	switch random.Intn(6) {
	case 0: // a third call may come next
	case 1:
		d.bouts = append(d.bouts, bout{first.tag, part(first)}, bout{second.tag, math.MaxInt})
	default:
		d.bouts = append(d.bouts, bout{first.tag, math.MaxInt})
	}
}

// pick returns nil when the duel is over.
func (d *duel) pick(last *sched.Thread, enabled []*sched.Thread, random *mix.Rand) *sched.Thread {
	if !d.begun {
		if t := d.approach(last, enabled, random); t != nil {
			return t
		}
		d.begun = true
	}
	for ; len(d.bouts) > 0; d.bouts = d.bouts[1:] {
		b := &d.bouts[0]
		i := slices.IndexFunc(enabled, func(t *sched.Thread) bool { return t.Tag == b.tag })
		if i >= 0 && b.turns > 0 && (enabled[i] != last || !last.Yielded) {
			b.turns--
			return enabled[i]
		}
	}
	d.on = false
	return nil
}

// approach runs whole calls until both duelists are about to begin, and then returns nil.
func (d *duel) approach(last *sched.Thread, enabled []*sched.Thread, random *mix.Rand) (next *sched.Thread) {
	ready, others := 0, 0
	for _, t := range enabled {
		switch {
		case t.Tag == d.bouts[0].tag || t.Tag == d.bouts[1].tag:
			ready++
		case t == last && !t.Yielded && !betweenOps(t):
			return t
		default:
			others++
			if random.OneIn(others) {
				next = t
			}
		}
	}
	if ready == 2 && !random.OneIn(3) {
		return nil
	}
	return next
}
