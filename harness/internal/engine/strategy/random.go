// Package strategy holds the ways of choosing schedules: at random, from a record, and exhaustively.
package strategy

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// style is a way of scheduling at random. No one of them finds every kind of bug.
type style uint8

const (
	serial   style = iota // whole operations, in a random order
	walk                  // switch after each step with some probability
	priority              // PCT: the highest priority runs, and drops at a few random steps
	stall                 // stop threads in mid-operation while the others go on
	lockstep              // repeat one short pattern, as a livelock needs
)

// rotation is the styles of a workload's executions, after the first, which is serial.
var rotation = [...]style{
	walk, stall, priority, stall, walk, stall, priority, walk,
	stall, priority, walk, stall, priority, walk, stall, lockstep,
}

// Random samples the schedules of a workload.
type Random struct {
	// Unfair lets a thread run on alone for ever, which claims of progress must stand.
	Unfair bool
	// Duels gives half of the executions to duels, which suit operations of many steps.
	Duels bool

	random    mix.Rand
	style     style
	last      *sched.Thread
	contended int // the turns so far at which there was a choice
	horizon   int // how many there were in earlier executions
	longestOp int
	odds      int   // a switch, or a stall of an operation, happens once in so many times
	changes   []int // the contended turns at which a priority drops
	lowest    int
	threads   []threadPlan
	crashOdds int
	failOdds  int
	spinOn    bool
	duel      duel
	rare      rareEvents
}

type threadPlan struct {
	priority int
	quantum  int
	op       int // the operation for which stopAt was drawn
	stopAt   int // the step of that operation at which it stalls, or 0
	stalled  bool
}

// NewWorkload starts afresh, from the given seed.
func (r *Random) NewWorkload(seed uint64) {
	r.random, r.horizon, r.contended, r.longestOp = mix.Rand(seed), 1, 0, 1
	r.duel.calls, r.rare = r.duel.calls[:0], rareEvents{}
}

// Plan prepares for the workload's execution with the given number, counted from 0.
func (r *Random) Plan(execution int) {
	const longestHorizon = 1 << 16
	r.horizon = min(max(r.contended, r.horizon*7/8, 1), longestHorizon)
	r.last, r.contended, r.lowest = nil, 0, 0
	r.threads, r.changes = r.threads[:0], r.changes[:0]
	r.crashOdds, r.failOdds, r.spinOn = 0, 0, false
	r.rare.plan(execution > 0)
	r.duel.plan(r.Duels && execution%2 == 0, &r.random)
	if execution == 0 || r.duel.on {
		r.style = serial
		return
	}
	if r.Duels {
		execution = (execution + 1) / 2
	}
	r.style = rotation[(execution-1)%len(rotation)]
	switch r.style {
	case walk:
		r.odds = 1 + r.random.Skewed(max(r.horizon/2, 4))
	case priority:
		for range 1 + r.random.Intn(4) {
			r.changes = append(r.changes, 1+r.random.Intn(r.horizon))
		}
	case stall:
		r.odds = 1 + r.random.Intn(3)
	case serial, lockstep:
	}
	if r.random.OneIn(8) {
		r.crashOdds = 2 + r.random.Intn(r.horizon)
	}
	r.failOdds = 2 + r.random.Skewed(2*r.horizon)
	r.spinOn = r.random.OneIn(16)
}

// Choose implements [sched.Strategy].
func (r *Random) Choose(_ *sched.Thread, kind sched.Choice, n int) int {
	switch kind {
	case sched.ChooseCrash:
		return int(mix.Bool(r.crashOdds > 0 && r.random.OneIn(r.crashOdds)))
	case sched.ChooseFailure:
		return int(mix.Bool(r.failOdds > 0 && r.random.OneIn(r.failOdds)))
	case sched.ChooseSpin:
		return int(mix.Bool(r.spinOn || r.style == serial && !r.duel.planned))
	case sched.ChooseRare:
		return r.rare.choose(n, &r.random)
	default:
		return r.random.Intn(n)
	}
}

// Pick implements [sched.Strategy].
func (r *Random) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if r.Duels && len(m.Threads) > 1 {
		r.duel.learn(r.last, enabled)
	}
	if len(enabled) == 1 {
		r.last = enabled[0]
		return r.last
	}
	r.contended++
	for len(r.threads) < len(m.Threads) {
		r.threads = append(r.threads, threadPlan{
			priority: 1 + r.random.Intn(1<<20), quantum: 1 + r.random.Skewed(r.longestOp), op: sched.NoOp,
		})
	}
	last := r.last
	if last != nil {
		r.longestOp = max(r.longestOp, min(last.OpSteps()+1, m.StepLimit/4))
		if last.State() != sched.Runnable {
			last = nil
		}
	}
	const leastPatience = 200
	if !r.Unfair && m.Idle() > leastPatience+4*r.longestOp && (r.style != serial || r.duel.planned) && !r.spinOn {
		r.last = r.anyOf(enabled) // threads that wait busily must not hold up the one they wait for
	} else {
		r.last = r.pickByStyle(last, enabled)
	}
	return r.last
}

func (r *Random) anyOf(enabled []*sched.Thread) *sched.Thread {
	return enabled[r.random.Intn(len(enabled))]
}

// pickByStyle gets as last the thread that took the last turn, if it can take another.
func (r *Random) pickByStyle(last *sched.Thread, enabled []*sched.Thread) *sched.Thread {
	if r.duel.on {
		if t := r.duel.pick(last, enabled, &r.random); t != nil {
			return t
		}
		last = nil
	}
	switch r.style {
	case priority:
		return r.pickHighest(last, enabled)
	case stall:
		return r.pickUnstalled(last, enabled)
	case lockstep:
		return r.pickInTurn(last, enabled)
	case walk:
		if last != nil && !last.Yielded && !r.random.OneIn(r.odds) {
			return last
		}
	case serial:
		if last != nil && !last.Yielded && !betweenOps(last) {
			return last
		}
	}
	return r.anyOf(enabled)
}

func betweenOps(t *sched.Thread) bool { return !t.Background && t.Op() == sched.NoOp }

func (r *Random) pickHighest(last *sched.Thread, enabled []*sched.Thread) *sched.Thread {
	if last != nil {
		drops := last.Yielded
		for _, at := range r.changes {
			drops = drops || at == r.contended
		}
		if drops {
			r.lowest--
			r.threads[last.ID].priority = r.lowest
		}
	}
	highest := enabled[0]
	for _, t := range enabled[1:] {
		if r.threads[t.ID].priority > r.threads[highest.ID].priority {
			highest = t
		}
	}
	return highest
}

func (r *Random) pickUnstalled(last *sched.Thread, enabled []*sched.Thread) *sched.Thread {
	if last != nil && !betweenOps(last) && !last.Yielded && !r.stalls(last) {
		return last
	}
	// A stalled thread goes on when nobody else can, and sometimes sooner.
	const wakeOdds = 6
	next, seen := r.anyOf(enabled), 0
	if next == last && r.threads[last.ID].stalled {
		next = after(last, enabled) // to go on at once would waste the stall
	}
	if !r.random.OneIn(wakeOdds) {
		for _, t := range enabled {
			if !r.threads[t.ID].stalled && (t != last || !t.Yielded) {
				seen++
				if r.random.OneIn(seen) {
					next = t
				}
			}
		}
	}
	if plan := &r.threads[next.ID]; plan.stalled {
		plan.stalled, plan.stopAt = false, 0
		if r.random.OneIn(2) {
			plan.stopAt = next.OpSteps() + 1 + r.random.Skewed(r.longestOp)
		}
	}
	return next
}

// stalls reports whether the thread has come to the step at which it is to stop.
func (r *Random) stalls(t *sched.Thread) bool {
	plan := &r.threads[t.ID]
	if t.Background {
		plan.stalled = r.random.OneIn(r.odds * 4)
		return plan.stalled
	}
	if plan.op != t.Op() {
		plan.op, plan.stopAt = t.Op(), 0
		// Short operations must not be passed over because some other is long.
		if r.random.OneIn(r.odds) {
			plan.stopAt = 1 + r.random.Intn(r.longestOp)
			if r.random.OneIn(2) {
				plan.stopAt = 1 + r.random.Skewed(r.longestOp)
			}
		}
	}
	plan.stalled = plan.stopAt == t.OpSteps()
	return plan.stalled
}

func (r *Random) pickInTurn(last *sched.Thread, enabled []*sched.Thread) *sched.Thread {
	if last == nil {
		r.odds = 0
		return r.anyOf(enabled)
	}
	r.odds++
	if r.odds < r.threads[last.ID].quantum {
		return last
	}
	r.odds = 0
	return after(last, enabled)
}
