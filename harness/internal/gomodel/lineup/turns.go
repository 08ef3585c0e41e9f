package lineup

import (
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// variation is a way in which a sequential run may differ from the plainest, through no choice of its caller.
type variation struct {
	seed uint64
	// chancy draws other random numbers, entropy is added to the workload's, and apart gives each of the last
	// calls a goroutine of its own.
	chancy, apart bool
	entropy       uint32
	// tick is what a reading of the clock takes.
	tick time.Duration
	// lateWaiters and lateBackground let the next call be made before those that are woken have run: at times, or
	// always if the seed is 0. Restless goroutines in the background also run in the middle of calls.
	lateWaiters, lateBackground, restless bool
	// holds keeps the last call but one inside its callback.
	holds bool
}

// The causes for which sequential runs differ.
const (
	byTime = iota
	byChance
	byLateness
	byRestlessness
	causes
)

// variationOf returns the nth variation that has the cause.
func variationOf(cause, n int) variation {
	v := variation{seed: mix.Hash(uint64(cause), uint64(n))}
	switch cause {
	case byChance:
		v.chancy, v.apart, v.entropy = true, n%2 == 1, uint32(n/2%2)*uint32(v.seed)
	case byTime:
		v.tick = [...]time.Duration{1300 * time.Microsecond, time.Microsecond}[n%2]
	case byLateness:
		v.lateWaiters, v.lateBackground, v.chancy = true, true, n > 1
		if n == 0 {
			v.seed = 0
		}
	default:
		v.lateBackground, v.restless = true, true
	}
	return v
}

// turns is the strategy of a sequential run. A thread keeps its turn until it ends, blocks or polls.
type turns struct {
	variation
	random mix.Rand
	// active is the thread of the latest call, and calling is set until that has returned.
	active  *sched.Thread
	calling bool
	last    *sched.Thread
	// yielding is set while the conductor gives way: to all, or not to those that are late.
	yielding, skipWaiters, skipBackground bool
	// awaited, if set, tells the calls that the conductor is waiting for. Late waiters other than those stay late.
	awaited func(call int) bool
	spent   []effort
	naps    int
	over    bool
}

// effort is what a thread has done since anything last changed.
type effort struct{ steps, polling int }

func (t *turns) refresh() {
	clear(t.spent)
	t.naps = 0
}

func (t *turns) giveWay(conductor *sched.Thread, mayBeLazy bool) {
	late := func(may bool) bool { return may && mayBeLazy && (t.seed == 0 || t.random.OneIn(2)) }
	t.yielding, t.skipWaiters, t.skipBackground = true, late(t.lateWaiters), late(t.lateBackground)
	conductor.Step()
}

// able reports whether the thread can run, and has not run for so long that it is taken to be waiting.
func (t *turns) able(thread *sched.Thread) bool {
	const polling, endless = 200, 20_000
	if thread == nil || thread.State() != sched.Runnable {
		return false
	}
	e := t.spent[thread.ID]
	return e.polling < polling && e.steps < endless
}

// Pick implements [sched.Strategy].
func (s *Sequencer) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	const perYield = 4
	m.ResetIdle()
	for len(s.spent) < len(m.Threads) {
		s.spent = append(s.spent, effort{})
	}
	s.last = s.next(m.Threads[0], enabled)
	if s.last != nil {
		e := &s.spent[s.last.ID]
		e.steps, e.polling = e.steps+1, e.polling+int(perYield*mix.Bool(s.last.Yielded)+mix.Bool(s.last.Circling()))
		s.yielding = s.yielding && s.last.ID != 0
	}
	return s.last
}

func (t *turns) next(conductor *sched.Thread, enabled []*sched.Thread) *sched.Thread {
	const switchOdds = 3
	inBackground := func(thread *sched.Thread) bool { return thread != conductor && thread.Process == sched.NoProcess }
	if t.over {
		return nil
	}
	if t.restless && t.last != nil && (inBackground(t.last) || t.last == t.active) && t.random.OneIn(switchOdds) {
		thread := enabled[t.random.Intn(len(enabled))]
		if t.able(thread) && (inBackground(thread) || thread == t.active && t.calling || thread == conductor && !t.calling) {
			return thread
		}
	}
	switch {
	case t.able(t.last) && (t.last != conductor || !t.yielding):
		return t.last
	case t.calling && t.able(t.active):
		return t.active
	}
	others := slices.DeleteFunc(slices.Clone(enabled), func(thread *sched.Thread) bool {
		late := inBackground(thread) && t.skipBackground || !inBackground(thread) && t.skipWaiters
		return thread == conductor || !t.able(thread) || late && t.yielding && !t.calling
	})
	if t.lateWaiters && t.awaited != nil {
		others = slices.DeleteFunc(others, func(thread *sched.Thread) bool { return !inBackground(thread) && !t.awaited(thread.Process) })
	}
	switch {
	case len(others) > 0 && t.chancy:
		return others[t.random.Intn(len(others))]
	case len(others) > 0:
		return others[0]
	case t.yielding && conductor.State() == sched.Runnable, t.able(conductor):
		return conductor
	default:
		return nil
	}
}

// Choose implements [sched.Strategy].
func (s *Sequencer) Choose(_ *sched.Thread, kind sched.Choice, n int) int {
	switch {
	case kind == sched.ChooseSpin:
		return 1 // the loop may have a bound
	case !s.chancy:
		return 0
	default:
		return s.random.Intn(n)
	}
}
