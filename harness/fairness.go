package harness

import (
	"math"

	"github.com/interleave/interleave/harness/internal/engine"
)

// DeadlockFree claims that, while calls wait with no reason that the specification gives, one of them returns in the
// end. Like all claims of fairness it is about the operations that may wait, and about runs in which every process that
// is in a call keeps taking steps, and every one that holds a lock or a permit gives it back.
func DeadlockFree() Option { return Option{func(o *engine.Options) { o.Fairness.DeadlockFree = true }} }

// StarvationFree claims that no call waits for ever, unless the specification has it wait all along. That takes in
// [DeadlockFree].
func StarvationFree() Option {
	return Option{func(o *engine.Options) { o.Fairness.StarvationFree = true }}
}

// FirstComeFirstServed claims that a call which has reached the end of its doorway takes effect before a rival that begins
// later. An [Algorithm] marks that point with Process.EndDoorway, and plain Go with doorway.End. A call must not wait before it.
func FirstComeFirstServed() Option {
	return Option{func(o *engine.Options) { o.Fairness.InOrder = true }}
}

// Prove goes on, after the ordinary search, to all states that an [Algorithm] can reach with so many [Processes]. If
// those are finite the result is Unbounded: it holds for any number of operations. If not, it is exhaustive up to the
// bound that was completed, and a note says why.
func Prove() Option { return Option{func(o *engine.Options) { o.Prove = true }} }

// States sets the budget of a search of states. The default is 3,000,000 for [Prove], or 50,000,000 for a task; 200,000
// for a claim of fairness; and that of [Executions] for an [Exhaustive] search.
func States(n int) Option {
	return number("the number of states", n, 1, math.MaxInt, func(o *engine.Options) { o.States = n })
}

// Memory sets how many megabytes a search of states may fill. The default is 2,000. Past it the search of schedules takes over.
func Memory(megabytes int) Option {
	const most = min(16<<10, math.MaxInt>>20)
	return number("the memory in megabytes", megabytes, 1, most, func(o *engine.Options) { o.Memory = megabytes })
}

// Stateless keeps an [Exhaustive] search, and the proof that a counterexample is minimal, to the search of schedules. That
// is often slower, but takes next to no memory.
func Stateless() Option { return Option{func(o *engine.Options) { o.Stateless = true }} }
