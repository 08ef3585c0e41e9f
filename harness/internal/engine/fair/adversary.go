package fair

import (
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// adversary is the strategy of one trial. It opens at random, and then keeps to one policy.
type adversary struct {
	runner *run.Runner
	random mix.Rand
	// opening is how many turns are random; in those, the thread changes once in so many.
	opening, stay int
	policy        policy
	victim        int
	escapes       int // how often the victim's calls have returned since the opening
	// answer is given to every choice after the opening.
	answer int
	last   *sched.Thread
	turns  []turn
}

// policy picks the next thread, given whether a call returned in the turn of the last.
type policy interface {
	next(m *sched.Machine, last *sched.Thread, returned bool) *sched.Thread
}

// turn is what tells turns apart in the search for a period.
type turn struct {
	// outline leaves out which objects were touched, which may be new ones in each round.
	outline, detail uint64
}

// longestTrial is the most turns of a trial.
const longestTrial = 900

func newAdversary(r *run.Runner, random *mix.Rand) *adversary {
	const longestOpening, mostEscapes = 64, 3
	threads := len(r.Workload().Processes)
	a := &adversary{
		runner: r, random: mix.Rand(random.Uint64()), opening: 1 + random.Skewed(longestOpening), stay: 1 + random.Intn(4),
		victim: random.Intn(threads), answer: random.Intn(2), escapes: -mostEscapes,
	}
	if random.OneIn(3) || !r.Fairness.StarvationFree && !random.OneIn(4) {
		a.policy = newLockstep(threads, random)
	} else {
		a.policy = newAmbush(r, a.victim, random)
	}
	return a
}

// Pick implements [sched.Strategy].
func (a *adversary) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	turns := len(m.Schedule)
	returned := turns > 0 && m.Schedule[turns-1].Returns
	if turns > 0 {
		outline := mix.Hash(uint64(a.last.ID), mix.Bool(returned)<<1|mix.Bool(m.Last.Writes != 0))
		a.turns = append(a.turns, turn{outline, mix.Hash(mix.Hash(outline, m.Last.Reads), m.Last.Writes)})
	}
	if turns > a.opening && returned && a.last.ID == a.victim {
		a.escapes++
	}
	switch {
	case turns == longestTrial, a.escapes > 0, returned && a.runsOut(a.last):
		return nil
	case turns > a.opening:
		a.last = a.policy.next(m, a.last, returned)
	case a.last == nil || a.last.State() != sched.Runnable || a.random.OneIn(a.stay):
		a.last = enabled[a.random.Intn(len(enabled))]
	}
	return a.last
}

// runsOut reports whether a process that repeats its calls is near the end of them.
func (a *adversary) runsOut(t *sched.Thread) bool {
	lists := a.runner.Workload().Processes
	return t.ID < len(lists) && len(lists[t.ID]) >= repeats && t.Tag >= lists[t.ID][len(lists[t.ID])-2].ID
}

// Choose implements [sched.Strategy].
func (a *adversary) Choose(t *sched.Thread, kind sched.Choice, n int) int {
	switch {
	case kind != sched.ChooseValue:
		return 0
	case len(t.Machine().Schedule) <= a.opening:
		return a.random.Intn(n)
	default:
		return min(a.answer, n-1)
	}
}

// following returns the next thread after the given one, in a circle, that can step and passes the test; or nil.
func following(m *sched.Machine, id int, test func(*sched.Thread) bool) *sched.Thread {
	for i := range m.Threads {
		if t := m.Threads[(id+1+i)%len(m.Threads)]; t.State() == sched.Runnable && test(t) {
			return t
		}
	}
	return nil
}

func anyThread(*sched.Thread) bool { return true }

// lockstep has the threads take turns, each a few steps at a time. That finds livelocks.
type lockstep struct {
	// quanta is used round and round, so a thread need not take as many steps each time.
	quanta      []int
	index, left int
}

func newLockstep(threads int, random *mix.Rand) *lockstep {
	const longestQuantum = 8
	l := &lockstep{quanta: make([]int, threads*(1+random.Intn(2)))}
	even, quantum := random.OneIn(2), 1+random.Skewed(longestQuantum)
	for i := range l.quanta {
		if !even {
			quantum = 1 + random.Skewed(longestQuantum)
		}
		l.quanta[i] = quantum
	}
	return l
}

func (l *lockstep) next(m *sched.Machine, last *sched.Thread, _ bool) *sched.Thread {
	l.left--
	if l.left > 0 && last.State() == sched.Runnable {
		return last
	}
	l.index = (l.index + 1) % len(l.quanta)
	l.left = l.quanta[l.index]
	return following(m, last.ID, anyThread)
}

// ambush lets the victim step only at one kind of moment, such as when a rival has just taken the lock, and when
// no rival gets anywhere without it. That finds starvation.
type ambush struct {
	victim int
	// A pause comes after a rival's call of the named operation has returned or, with no name, taken so many steps.
	after string
	steps int
	// In a pause the victim takes stride steps, and each other rival company steps.
	stride, company int
	// patience is how many steps a rival takes without returning before the next has a go. With handsOver that is
	// so too after a return that leads to no pause.
	patience  int
	handsOver bool

	rival, tried, stuck int
	queue               []int // the threads of the rest of a pause
}

func newAmbush(r *run.Runner, victim int, random *mix.Rand) *ambush {
	const longestStride, leastPatience, mostPatience = 12, 4, 40
	lists := r.Workload().Processes
	rival := (victim + 1 + random.Intn(max(1, len(lists)-1))) % len(lists)
	a := &ambush{
		victim: victim, rival: rival, stride: 1 + random.Skewed(longestStride),
		patience: leastPatience + random.Skewed(mostPatience), handsOver: random.OneIn(2),
		after: lists[rival][random.Skewed(len(lists[rival]))].Op,
	}
	if random.OneIn(2) {
		a.company = 1 + random.Intn(longestStride)
	}
	if random.OneIn(4) {
		a.after, a.steps = "", 1+random.Skewed(longestStride)
	}
	return a
}

func (a *ambush) next(m *sched.Machine, last *sched.Thread, returned bool) *sched.Thread {
	if last.ID != a.victim && len(a.queue) == 0 {
		a.review(m, last, returned)
	}
	for len(a.queue) > 0 {
		t := m.Threads[a.queue[0]]
		a.queue = a.queue[1:]
		if t.State() == sched.Runnable {
			return t
		}
	}
	if t := m.Threads[a.rival]; t.ID != a.victim && t.State() == sched.Runnable && a.tried < a.patience {
		a.tried++
		return t
	}
	a.tried, a.stuck = 0, a.stuck+1
	t := following(m, a.rival, func(t *sched.Thread) bool { return t.ID != a.victim })
	if t != nil {
		a.rival = t.ID
	}
	if victim := m.Threads[a.victim]; victim.State() == sched.Runnable && (t == nil || a.stuck >= len(m.Threads)-1) {
		a.stuck = 0
		return victim
	}
	return t
}

// review decides what follows a rival's turn.
func (a *ambush) review(m *sched.Machine, last *sched.Thread, returned bool) {
	pauses := !returned && last.OpSteps() == a.steps && a.after == ""
	if returned {
		a.rival, a.tried, a.stuck = last.ID, 0, 0
		pauses = latestReturn(m, last) == a.after
		if a.handsOver && !pauses {
			a.tried, a.stuck = a.patience, -1
		}
	}
	if !pauses {
		return
	}
	a.queue = slices.Repeat([]int{a.victim}, a.stride)
	for _, t := range m.Threads {
		if t != last && t.ID != a.victim && t.State() != sched.Done {
			a.queue = append(a.queue, slices.Repeat([]int{t.ID}, a.company)...)
		}
	}
}

func latestReturn(m *sched.Machine, t *sched.Thread) string {
	for _, op := range slices.Backward(m.History.Ops) {
		if op.Process == t.Process {
			return op.Name
		}
	}
	return ""
}
