package engine

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/fair"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/states"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// defaultMegabytes is the memory of a search of states.
const defaultMegabytes = 2000

// stateSearch is a search of states whose outcomes are checked against the algorithm itself.
type stateSearch struct {
	*states.Searcher
	pool *search.Pool
	// literal is the runner for walks and loops.
	literal *run.Runner
}

// checked is the outcome of a search of states. At most one of Finding, Unfair and Gap is set.
type checked struct {
	states.Outcome
	Finding *search.Finding
	Unfair  *fair.Violation
}

func (o *checked) passed() bool { return o.Finding == nil && o.Unfair == nil && o.Gap == "" }

// newStateSearch returns a search, which the caller must close.
func (c *check) newStateSearch(pool *search.Pool, shape generators.Shape) *stateSearch {
	literal, _ := fair.NewRunner(c.config) // the pool's runners were made from the same configuration
	c.watch(literal)
	return &stateSearch{pool: pool, literal: literal, Searcher: &states.Searcher{
		Config: c.config, Shape: shape, Memory: cmp.Or(c.Memory, defaultMegabytes) << 20, Workers: c.workers(),
		Pulse: &literal.Pulse, Interrupt: &pool.Interrupt, Identified: c.tally.Identified,
	}}
}

func (s *stateSearch) close() { s.literal.Close() }

// certainRounds is how often a loop of the graph is run, which is known to lead back to its first state.
const certainRounds = 1000

func (s *stateSearch) run(goal states.Goal) checked {
	o := checked{Outcome: s.Search(goal)}
	switch suspect := o.Suspect; {
	case suspect == nil:
		if o.Gap == "" && slices.ContainsFunc(o.Walks, func(walk *states.Script) bool { return !walk.Matches(s.literal) }) {
			o.Gap = "the algorithm did not do what had been learnt of it, so it depends on more than its calls and base objects"
		}
		return o
	case suspect.Property != "":
		o.Unfair = suspect.Lasso().Confirm(s.literal, certainRounds)
	default:
		o.Finding = suspect.Confirm(s.pool.First())
	}
	o.Gap = ""
	if o.passed() {
		o.Gap = "a state looked wrong, but the run that leads to it broke no property"
	}
	return o
}

// race is a sweep by whichever is faster, the search of schedules or that of states.
type race struct {
	*check
	search.Sweep
	pool   *search.Pool
	states *stateSearch
	// total holds the work of both. Its finding or its gap is the sweep's, and Sweep.From is how far that has got.
	total search.Result
	// statesLeft is the budget of the search of states, which gives the other a turn at nextTurn of it spent.
	statesLeft, nextTurn int
}

// sweep is [search.Pool.Sweep], with so many states to spend as well. With atOnce it tries the largest size first.
func (c *check) sweep(pool *search.Pool, s search.Sweep, budget int, atOnce bool) (search.Result, search.Size) {
	if c.config.Subject.Build == nil || c.Stateless || s.Scope.Preemptions != strategy.NoBound || s.Shard.Count > 1 {
		return pool.Sweep(s)
	}
	// The smallest sizes are the quicker by their schedules, which also show state that processes share on the sly.
	const headStart, firstTurn = 2000, 400_000
	r := &race{check: c, Sweep: s, pool: pool, statesLeft: budget, nextTurn: firstTurn}
	if r.schedules(search.Budget{Executions: headStart, Steps: 50 * headStart}) {
		return r.total, r.From
	}
	r.states = c.newStateSearch(pool, s.Shape)
	defer r.states.close()
	r.states.Identified = r.states.Identified || r.total.Identified
	if atOnce && s.Until.Processes == 1 {
		if o := r.clear(search.Size{Operations: s.Until.Operations - 1, Processes: s.Shape.Processes}); o.Finding == nil {
			return r.finish()
		}
	}
	r.deepen()
	return r.finish()
}

func (r *race) over() bool { return r.total.Finding != nil || !r.From.Less(r.Until) }

// schedules gives the search of schedules a turn, and reports whether the race is over.
func (r *race) schedules(turn search.Budget) bool {
	s := r.Sweep
	s.Budget, s.Impatient = turn.Within(r.Budget.Minus(&r.total.Tally)), true
	s.Each = s.Each.Within(s.Budget)
	part, cleared := r.pool.Sweep(s)
	r.total.Tally.Add(&part.Tally)
	r.total.Finding, r.From = part.Finding, cleared
	return r.over()
}

// clear searches the states of all workloads with at most so many operations and processes.
func (r *race) clear(size search.Size) checked {
	before := r.statesLeft
	o := r.states.run(states.Goal{
		Processes: min(size.Processes, size.Operations), Operations: size.Operations, States: r.statesLeft,
		GoOn: func(spent int) bool {
			if spent < r.nextTurn {
				return true
			}
			r.nextTurn *= 4
			return !r.schedules(search.Budget{Executions: spent, Steps: spent / 2})
		},
	})
	r.statesLeft = before - o.Spent
	if !o.passed() {
		return o
	}
	if r.pool.Observe != nil {
		o.Operations = size.Operations
		r.pool.Observe(&search.Result{Tally: o.Tally})
		r.proof.states += o.States
		r.mutex.Lock()
		r.tally.Spun = false // all smaller sizes are covered too, with every round of every loop
		r.mutex.Unlock()
	}
	r.From = size.Next(r.Shape.Processes)
	return o
}

// deepen clears one number of operations after another. Where it finds a violation, it looks for one with fewer processes.
func (r *race) deepen() {
	for !r.over() {
		size := search.Size{Operations: r.From.Operations, Processes: min(r.From.Operations, r.Shape.Processes)}
		if size.Operations == r.Until.Operations {
			size.Processes = min(size.Processes, r.Until.Processes-1)
		}
		o := r.clear(size)
		if o.passed() {
			continue
		}
		for o.Finding != nil && r.total.Finding == nil {
			fewer := search.SizeOf(o.Finding.Workload)
			fewer.Processes--
			if fewer.Processes == 0 || fewer.Less(r.From) {
				r.total.Finding = o.Finding
			} else if next := r.clear(fewer); next.Finding != nil {
				o = next
			} else {
				r.total.Finding = cmp.Or(r.total.Finding, o.Finding)
			}
		}
		return
	}
}

// finish leaves what is left to the search of schedules.
func (r *race) finish() (search.Result, search.Size) {
	if r.over() {
		return r.total, r.From
	}
	if r.Impatient && r.statesLeft <= 0 {
		r.total.Gap = search.OutOfBudget // there are more schedules than states
		return r.total, r.From
	}
	r.Budget = r.Budget.Minus(&r.total.Tally)
	rest, cleared := r.pool.Sweep(r.Sweep)
	r.total.Add(&rest)
	return r.total, cleared
}
