package strategy

import (
	"math/bits"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// NoBound is the value of [Exhaustive.Preemptions] that allows any number.
const NoBound = -1

const maxThreads = 64

// Exhaustive walks the tree of a workload's executions, depth first. It keeps only the current path.
//
// Use it so: Reset, then an execution followed by Next, until Next reports false.
type Exhaustive struct {
	// Preemptions is the most switches away from a thread that could have gone on, or NoBound.
	Preemptions int
	// Reduced skips schedules that differ from another only in the order of turns that do not
	// conflict. It cannot be combined with a bound: the schedule kept may be the one past the bound.
	Reduced bool
	// NoCrashes leaves out the executions in which a process crashes.
	NoCrashes bool
	// Incomplete is set if part of the tree could not be walked.
	Incomplete bool
	// Spun is set if a spin loop was followed for a few rounds only.
	Spun bool
	// Diverged is set if an execution did not repeat the one before it, given the same answers.
	Diverged bool

	path      []node
	depth     int // of the next turn
	known     int // the turns that this execution shares whole with the one before
	choice    int // of the current turn
	abandoned bool
	spins     spinProbe
}

// node is a turn on the current path, with what is left to try in its place.
type node struct {
	thread      int
	enabled     uint64
	todo, done  uint64 // sets of threads
	choices     []choice
	preemptions int // before this turn
	running     int // the thread that took the turn before, if it is still enabled; or -1
	footprint   sched.Footprint
	variants    sched.Footprint // of the thread's turn here, under all choices so far
	asleep      uint64
	sleepers    []sleeper
	clock       []int32 // for each thread, 1 + the index of its latest turn that happens before this
	latestCause int
	// stretch is the footprint of the thread's turns from index since up to this one, with no other's between.
	stretch sched.Footprint
	since   int
	// contested is the first turn up to this one at which there was a choice of thread, or else the next.
	contested int
}

type choice struct{ answer, of int }

// Reset starts on a new workload.
func (e *Exhaustive) Reset() {
	e.path, e.known, e.Incomplete, e.Spun, e.Diverged = e.path[:0], 0, false, false, false
	e.spins.reset()
	e.rewind()
}

func (e *Exhaustive) rewind() {
	e.depth, e.choice, e.abandoned = 0, 0, false
}

// NeverCrashes implements [sched.CrashFree].
func (e *Exhaustive) NeverCrashes() bool { return e.NoCrashes }

// Abandoned reports whether the strategy cut the execution because it could show nothing new.
func (e *Exhaustive) Abandoned() bool { return e.abandoned }

// Pick implements [sched.Strategy].
func (e *Exhaustive) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if e.spins.probing != nil {
		return e.keepProbing()
	}
	if len(m.Threads) > maxThreads {
		e.Incomplete, e.abandoned = true, true
		return nil
	}
	if e.depth < e.known && e.depth > 0 {
		// All is known of this turn and the one before, so only make sure that it can be taken again.
		n := &e.path[e.depth]
		if n.thread >= len(m.Threads) || m.Threads[n.thread].State() != sched.Runnable || len(enabled) != bits.OnesCount64(n.enabled) {
			e.Diverged, e.abandoned = true, true
			return nil
		}
		e.depth, e.choice = e.depth+1, 0
		return m.Threads[n.thread]
	}
	var mask uint64
	for _, t := range enabled {
		mask |= 1 << t.ID
	}
	e.endTurn(m, &m.Last)
	if e.depth == len(e.path) && !e.extend(mask) {
		e.abandoned = true
		return nil
	}
	n := &e.path[e.depth]
	if n.enabled != mask {
		e.Diverged, e.abandoned = true, true
		return nil
	}
	e.depth, e.choice = e.depth+1, 0
	return m.Threads[n.thread]
}

func (e *Exhaustive) endTurn(m *sched.Machine, footprint *sched.Footprint) {
	if e.depth == 0 || !e.Reduced {
		return
	}
	i := e.depth - 1
	if i >= e.known {
		e.path[i].footprint = *footprint
		e.path[i].variants.Add(footprint)
		e.findRaces(i, m.Threads[e.path[i].thread].Born, len(m.Threads))
	}
}

// extend adds a node to the path. It reports false if every enabled thread is asleep.
func (e *Exhaustive) extend(enabled uint64) bool {
	if len(e.path) == cap(e.path) {
		e.path = append(e.path, node{})[:len(e.path)]
	}
	n := &e.path[:len(e.path)+1][len(e.path)]
	n.enabled, n.done, n.asleep, n.sleepers, n.preemptions, n.running = enabled, 0, 0, n.sleepers[:0], 0, -1
	if len(e.path) > 0 {
		parent := &e.path[len(e.path)-1]
		n.preemptions = parent.preemptions
		if parent.running >= 0 && parent.running != parent.thread {
			n.preemptions++
		}
		// The set-up turn is nobody's work, so leaving it is no preemption.
		if enabled&(1<<parent.thread) != 0 && len(e.path) > 1 {
			n.running = parent.thread
		}
		n.inheritSleepers(parent)
	}
	awake := enabled &^ n.asleep
	if awake == 0 {
		return false
	}
	first := bits.TrailingZeros64(awake)
	if n.running >= 0 && awake&(1<<n.running) != 0 {
		first = n.running
	}
	n.todo = 1 << first
	if !e.Reduced && (e.Preemptions == NoBound || n.running < 0 || n.preemptions < e.Preemptions) {
		n.todo = enabled
	}
	n.begin(first)
	e.path = e.path[:len(e.path)+1]
	return true
}

func (n *node) begin(thread int) {
	n.thread, n.choices, n.variants = thread, n.choices[:0], sched.Footprint{}
	n.done |= 1 << thread
}

// Choose implements [sched.Strategy].
func (e *Exhaustive) Choose(t *sched.Thread, kind sched.Choice, of int) int {
	if e.spins.probing != nil {
		return e.spins.choose(kind, of)
	}
	if kind == sched.ChooseSpin {
		answer := e.spins.decide(t)
		e.Spun = e.Spun || answer == 0
		return answer
	}
	n := &e.path[e.depth-1]
	if e.choice == len(n.choices) {
		n.choices = append(n.choices, choice{0, of})
	}
	c := n.choices[e.choice]
	e.choice++
	if c.of != of {
		e.Diverged = true
		return 0
	}
	if kind == sched.ChooseValue {
		e.spins.lastValue = c.answer
	}
	return c.answer
}

func (e *Exhaustive) keepProbing() *sched.Thread {
	t := e.spins.next()
	e.abandoned = t == nil
	return t
}

// Next takes in the end of an execution, and reports whether there is another to run.
func (e *Exhaustive) Next(m *sched.Machine, ending sched.Ending) bool {
	defer e.rewind()
	if e.spins.finish() {
		e.known = min(e.known, e.depth-1)
		return true // the same path again, now that the loop is understood
	}
	e.Incomplete = e.Incomplete || m.Truncated
	e.Diverged = e.Diverged || e.depth < len(e.path)
	if e.Diverged {
		return false
	}
	if ending == sched.Faulted || ending == sched.Overrun {
		// The last turn stopped everybody else, so any of them might have come first.
		e.endTurn(m, &sched.Everything)
		if last := &e.path[e.depth-1]; e.Reduced {
			last.todo = last.enabled
		}
	} else if !e.abandoned {
		e.endTurn(m, &m.Last)
	}
	for len(e.path) > 0 {
		e.known = len(e.path) - 1
		if e.path[e.known].next(e.Reduced) {
			return true
		}
		e.path = e.path[:e.known]
	}
	return false
}

// next moves on to the node's next alternative, if there is one.
func (n *node) next(reduced bool) bool {
	for i := len(n.choices) - 1; i >= 0; i-- {
		if c := &n.choices[i]; c.answer+1 < c.of {
			c.answer++
			n.choices = n.choices[:i+1]
			return true
		}
	}
	left := n.todo &^ (n.done | n.asleep)
	if left == 0 {
		return false
	}
	if reduced {
		n.sleepers = append(n.sleepers, sleeper{n.thread, n.variants})
	}
	n.begin(bits.TrailingZeros64(left))
	return true
}
