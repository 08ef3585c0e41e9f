// Package states searches the states of an algorithm on base objects, and not its schedules.
//
// A state is the base objects, a node of each process's automaton, and the state of a monitor. Processes choose
// their calls as they go. States are compared whole, never by a hash. What the search finds wrong is only a
// suspect, which the caller must run for real.
package states

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/automaton"
	"github.com/interleave/interleave/harness/internal/engine/monitor"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/spec"
)

// Searcher searches one algorithm, and keeps what it has learnt of it from one search to the next.
type Searcher struct {
	*run.Config
	Shape generators.Shape
	// Memory is the most bytes that it may take.
	Memory  int
	Workers int
	// Pulse is odd while the algorithm's code runs. Interrupt, once set, ends the search.
	Pulse     *atomic.Uint64
	Interrupt *atomic.Bool
	// Identified is set once a process is known to depend on its number, or on the size of the system.
	Identified bool
	// Marked is set once a call has ended its doorway.
	Marked bool

	systems map[[2]int]*automaton.System // by size, and by how many of the processes take part
	goal    Goal
	outcome Outcome
	graph   *graph
	// learnt is how many of the steps taken to learn the algorithm are not this search's to pay for.
	learnt int
}

// Goal is what one search is to cover.
type Goal struct {
	// Processes is the most that take part. Operations is the most calls among them, or 0 for any number.
	Processes, Operations int
	// States is the budget. Running the algorithm's code to learn it is paid for in states too.
	States int
	// Deadlocks looks for the loops that break a claim of freedom from deadlock, even with a bound on operations.
	Deadlocks bool
	// Shared gives each size of system an equal part of the budget, and goes on to the next if that is spent.
	Shared bool
	// GoOn, if set, is asked now and then, with how much of the budget is spent.
	GoOn func(spent int) bool
}

// Outcome is how a search went. It has covered its goal if there is neither a suspect nor a gap.
type Outcome struct {
	search.Tally
	// States counts those that were reached; Spent is that with the cost of learning.
	States, Spent int
	Suspect       *Script
	// Walks are runs of graphs that were completed, for the caller to compare with the algorithm's own.
	Walks []*Script
	// Dances is set if some fair schedule keeps all calls from returning, though others do not, and no claim forbids that.
	Dances bool
	// Gap says why the search did not finish, or is "".
	Gap string
}

// The gaps that more resources might fill.
const (
	OutOfStates = "the budget of states ran out"
	OutOfMemory = "the states did not fit in memory"
	calledOff   = "the search was called off"
)

// stepsPerState is how many steps of the algorithm's own code take about as long as a state.
const stepsPerState = 8

// Search explores all states within the goal.
func (s *Searcher) Search(goal Goal) (outcome Outcome) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
			return
		case monitor.TooWide:
			outcome = Outcome{States: s.outcome.States, Gap: "the pending calls have too many orders to follow"}
		default:
			outcome = Outcome{States: s.outcome.States, Gap: fmt.Sprintf("the specification panicked: %v", cause)}
		}
		s.systems = nil
	}()
	s.Identified = s.Identified || dependsOnProcess(s.Spec)
	s.goal, s.outcome, s.learnt = goal, Outcome{}, s.steps()
	for {
		anonymous := !s.Identified
		s.searchSystems()
		if !anonymous || !s.Identified || s.outcome.Suspect != nil {
			s.outcome.Spent = s.spent()
			return s.outcome
		}
		s.discard(0)
		s.outcome = Outcome{} // the processes were wrongly taken to be interchangeable
	}
}

// Reconfigure changes what the algorithm is held to, and forgets what has been learnt.
func (s *Searcher) Reconfigure(c *run.Config) { s.Config, s.systems = c, nil }

func dependsOnProcess(s *spec.Spec) bool {
	return s.IsTask() || len(s.Roles()) > 0 || slices.ContainsFunc(s.Operations(), func(op *spec.Operation) bool { return op.General })
}

// sizes returns the sizes of system to search. Processes that cannot tell behave in all as in the largest,
// but a smaller one may have a plainer loop, and one that is reached within the budget.
func (s *Searcher) sizes() (sizes []int) {
	if s.Shape.System > 0 {
		return []int{s.Shape.System}
	}
	if !s.Identified && !s.goal.Shared {
		return []int{s.goal.Processes}
	}
	most := max(s.Shape.Processes, s.goal.Processes)
	for n := 1; n <= most; n++ {
		sizes = append(sizes, n)
	}
	if s.Shape.Large > most && s.Identified {
		sizes = append(sizes, s.Shape.Large)
	}
	return sizes
}

func (s *Searcher) searchSystems() {
	anonymous, sizes, budget := !s.Identified, s.sizes(), s.goal.States
	defer func() { s.goal.States = budget }()
	// A small system whose graph has no end must not take the budget of a larger one, which may have a fault.
	shared := s.goal.Shared || s.goal.Operations == 0 && !s.Spec.IsOneShot()
	gap := ""
	for i, n := range sizes {
		if shared {
			s.goal.States = s.spent() + (budget-s.spent())/(len(sizes)-i)
		}
		s.outcome.Gap = ""
		s.searchSystem(n)
		gap = cmp.Or(gap, s.outcome.Gap)
		if s.outcome.Suspect != nil || anonymous && s.Identified || gap != "" && (!shared || s.Interrupt.Load()) {
			break
		}
	}
	s.outcome.Gap = gap
}

func (s *Searcher) searchSystem(n int) {
	system, gap := s.system(n)
	if gap != "" {
		s.outcome.Gap = gap
		return
	}
	anonymous := !s.Identified
	menus, gap := menusOf(system, s.goal, anonymous)
	s.outcome.Gap = gap
	for m := range menus {
		// The reduction is for algorithms without loops, and the first loop may turn up at any time.
		for reduced := true; ; reduced = false {
			if reduced && len(system.Looping) > 0 {
				continue
			}
			before := s.outcome.States
			s.explore(newModel(s, system, m, reduced))
			if !reduced || len(system.Looping) == 0 || s.outcome.Suspect != nil {
				break
			}
			s.discard(before)
		}
		s.Identified, s.Marked = s.Identified || system.Identified(), s.Marked || system.Marked
		if s.outcome.Suspect != nil || s.outcome.Gap != "" || anonymous && s.Identified {
			return
		}
	}
}

// system returns the algorithm in a system of n processes, or why its states cannot be searched.
func (s *Searcher) system(n int) (*automaton.System, string) {
	first, count := 0, n
	if !s.Identified || n == s.Shape.Large && s.Shape.System == 0 {
		count = min(n, s.goal.Processes)
	}
	if s.Identified {
		first = n - count // as in a sweep, the highest numbers stand for all of a very large system
	}
	key := [2]int{n, count}
	if known := s.systems[key]; known != nil && known.Processes[0] == first {
		return known, ""
	}
	judged := &monitor.Config{
		Spec: s.Spec, Property: s.Property, Unjudged: s.Unjudged, InOrder: s.Fairness.InOrder, Crashes: s.Crashes, N: n,
	}
	for i := range count {
		judged.Processes = append(judged.Processes, first+i)
	}
	if gap := monitor.Unsupported(judged); gap != "" {
		return nil, gap
	}
	if s.systems == nil {
		s.systems = map[[2]int]*automaton.System{}
	}
	s.systems[key] = automaton.New(&automaton.Config{
		Config: judged, Build: s.Subject.Build, Bind: s.Subject.Bind, Rules: s.Rules, Pulse: s.Pulse, Halt: s.halt,
		Counted: func(op *spec.Operation) bool { _, property := s.BoundOn(op, n, 1); return property != "" },
	})
	return s.systems[key], ""
}

// discard takes back the states that were reached after so many, but not their cost.
func (s *Searcher) discard(after int) {
	s.learnt -= (s.outcome.States - after) * stepsPerState
	s.outcome.States, s.outcome.Gap = after, ""
}

func (s *Searcher) steps() (steps int) {
	for _, system := range s.systems {
		steps += system.Steps + system.Monitor.Steps()
	}
	return steps
}

func (s *Searcher) spent() int { return s.outcome.States + (s.steps()-s.learnt)/stepsPerState }

// halt says why the search must end now, or returns "".
func (s *Searcher) halt() string {
	bytes := s.graph.bytes()
	for _, system := range s.systems {
		bytes += system.Bytes + system.Monitor.Bytes
	}
	switch {
	case s.Interrupt.Load():
		return calledOff
	case bytes > s.Memory, uint64(bytes) > mostBytes:
		return OutOfMemory
	case s.spent() > s.goal.States:
		return OutOfStates
	default:
		return ""
	}
}
