package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/fair"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/states"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// The default budgets of states: for a proof, for that of a task, whose graph is sure to be finite unless a call is
// endless, and for a claim of fairness alone.
const proofStates, taskStates, fairnessStates = 3_000_000, 50_000_000, 200_000

// proof is what the searches of states have established.
type proof struct {
	states int
	// unbounded is set if the graph has closed. Otherwise bound, if set, is the size up to which all has passed.
	unbounded bool
	bound     search.Size
	notes     []string
	// marked is set if a call has ended its doorway.
	marked bool
}

// provedProcesses returns how many processes a proof, and a search for unfair loops, is about.
func (c *check) provedProcesses() int {
	processes := cmp.Or(c.Processes, c.Bound.Processes, c.shape.Processes)
	return min(processes, cmp.Or(c.System, processes))
}

func (c *check) statesBudget() int {
	switch {
	case c.States > 0:
		return c.States
	case c.Prove && c.config.Spec.IsOneShot():
		return taskStates
	case c.Prove:
		return proofStates
	default:
		return fairnessStates * max(1, c.Effort) / max(1, c.Divisor)
	}
}

// allRuns is the search of the runs of any length, for a proof or a claim of fairness.
type allRuns struct {
	*check
	*stateSearch
	// graph is the outcome of the search of states, once that has been made.
	graph *checked
}

// exploreAllRuns is [check.explore], followed by the search of all runs. It returns too the loop that breaks a claim of
// fairness, if it finds one.
func (c *check) exploreAllRuns(pool *search.Pool) (search.Result, search.Size, *fair.Violation) {
	if !c.Prove && (!c.Fairness.Claimed() || c.Shard.Index > 0) {
		found, cleared := c.explore(pool)
		return found, cleared, nil
	}
	shape := c.shape
	shape.Processes = c.provedProcesses()
	a := &allRuns{check: c, stateSearch: c.newStateSearch(pool, shape)}
	defer a.close()
	// Where calls have no arguments, a graph that settles the matter leaves sampling little to find.
	if c.config.Subject.Build != nil && !slices.ContainsFunc(c.config.Spec.Operations(), (*spec.Operation).HasArg) &&
		!c.config.Spec.IsOneShot() && a.searchGraph().Gap == "" {
		const divisor = 8
		defer func(given int) { c.Divisor = given }(c.Divisor)
		c.Divisor = divisor * max(1, c.Divisor)
	}
	found, cleared := c.explore(pool)
	unfair := a.goOn(&found, &cleared)
	if unfair != nil && !unfair.Minimal && unfair.Served == 0 && unfair.Property == c.Fairness.Deadlock() {
		unfair = cmp.Or(a.smallestDeadlock(search.SizeOf(unfair.Workload)), unfair)
	}
	return found, cleared, unfair
}

func (a *allRuns) searchGraph() *checked {
	switch {
	case a.graph != nil:
	case a.config.Subject.Build == nil:
		a.graph = &checked{Outcome: states.Outcome{Gap: "the states of plain Go cannot be read"}}
	default:
		a.Identified = a.tally.Identified
		a.graph = new(a.run(states.Goal{Processes: a.Shape.Processes, States: a.statesBudget(), Shared: a.config.Fairness.Claimed()}))
	}
	return a.graph
}

// smallestDeadlock searches the states of each size up to the given one, and returns the first loop in which no call
// returns, or nil. Such a loop has no calls, so a bound on them does not hide it.
func (a *allRuns) smallestDeadlock(largest search.Size) *fair.Violation {
	if a.config.Subject.Build == nil {
		return nil
	}
	config := *a.config
	config.Unjudged, config.Fairness.InOrder = true, false // other faults must not end the search
	a.Reconfigure(&config)
	budget := shrinkStates
	for size := search.Smallest; !largest.Less(size); size = size.Next(a.Shape.Processes) {
		o := a.run(states.Goal{Processes: size.Processes, Operations: size.Operations, States: budget, Deadlocks: true})
		if o.Unfair != nil {
			o.Unfair.Minimal = true
		}
		if !o.passed() {
			return o.Unfair
		}
		budget -= o.Spent
	}
	return nil
}

// goOn may add a finding or a gap to what the ordinary search has found.
func (a *allRuns) goOn(found *search.Result, cleared *search.Size) *fair.Violation {
	c, s := a.check, a.stateSearch
	// A path and a loop say more about a deadlock than where the threads stand.
	stuck := found.Finding != nil && c.Fairness.Deadlock() != "" && isStandstill(found.Finding.Property)
	if !stuck && (found.Finding != nil || found.Gap != "") {
		return nil
	}
	if stuck {
		if unfair := a.smallestDeadlock(search.SizeOf(found.Finding.Workload)); unfair != nil {
			return unfair
		}
		return c.sampleLoops(s, &checked{})
	}
	o := a.searchGraph()
	c.proof.marked = s.Marked
	switch {
	case o.Unfair != nil:
		return o.Unfair
	case o.Finding != nil:
		found.Finding = o.Finding
		return nil
	case o.passed():
		c.observe(&search.Result{Tally: o.Tally})
		c.proof.unbounded, c.proof.states, c.proof.bound.Processes = true, o.States, s.Shape.Processes
		if o.Dances {
			c.proof.notes = append(c.proof.notes, "Calls can keep each other from returning for as long as the schedule is "+
				"against them. They can always get out of that, so it is no violation unless deadlock-free or lock-free is claimed.")
		}
		return nil
	}
	if c.Fairness.Claimed() {
		if unfair := c.sampleLoops(s, o); unfair != nil {
			return unfair
		}
	}
	if c.Prove {
		c.proveBound(s, found, cleared, whyOpen(o.Gap))
	}
	return nil
}

// whyOpen says why a graph did not close, and what might help.
func whyOpen(gap string) string {
	switch gap {
	case states.OutOfStates:
		return "new states kept coming, as they do if a counter, a timestamp or the object itself can grow without end. " +
			"If none can, raise the budget of states"
	case states.OutOfMemory:
		return "the states did not fit in the memory allowed"
	default:
		return gap
	}
}

// proveBound exhausts one number of operations after another, for as long as the budget lasts.
func (c *check) proveBound(s *stateSearch, found *search.Result, cleared *search.Size, reason string) {
	c.proof.notes = append(c.proof.notes, "This is no proof for any number of operations: "+reason+".")
	if c.config.Subject.Build == nil {
		return
	}
	const mostOperations, executionsPerState = 64, 8
	until := search.Size{Operations: mostOperations + 1, Processes: 1}
	if c.config.Spec.IsOneShot() {
		until.Operations = s.Shape.Processes + 1
	}
	executions := max(1, min(c.statesBudget(), proofStates)/executionsPerState)
	budget := search.Budget{Executions: executions, Steps: executions * stepsPerExecution / 10}
	result, reached := c.sweep(s.pool, search.Sweep{
		Shape: s.Shape, Scope: search.Scope{Preemptions: strategy.NoBound}, From: search.Smallest, Until: until,
		Budget: budget, Each: budget, Impatient: true,
	}, c.statesBudget(), false)
	found.Finding, found.Gap, *cleared = result.Finding, result.Undecided, reached
	operations := reached.Operations - 1
	c.proof.bound = search.Size{Operations: operations, Processes: min(operations, s.Shape.Processes)}
	if c.Exhaustive && operations < c.bound().Operations {
		c.proof.bound = search.Size{} // the bound that was asked for says more
	}
}

// addProof makes a pass say what has been established.
func (c *check) addProof(result *reports.Result) {
	p, coverage := &c.proof, result.Coverage
	coverage.States, result.Notes = p.states, append(result.Notes, p.notes...)
	if p.states > 0 {
		coverage.Workloads = 0 // the states stand for many more than were run
	}
	if p.bound.Processes == 0 {
		return
	}
	result.Exhaustive, result.Unbounded = true, p.unbounded
	coverage.Mode, coverage.Processes, coverage.Operations = reports.Exhausted, p.bound.Processes, p.bound.Operations
	coverage.Crashes = max(0, min(c.config.Crashes, coverage.Processes-1))
	if c.Processes > coverage.Processes && c.System == coverage.Processes {
		result.Notes = append(result.Notes, fmt.Sprintf("The algorithm is written for a system of just %d processes.", c.System))
	}
	switch {
	case !p.unbounded:
	case c.config.Spec.IsOneShot():
		coverage.Operations = coverage.Processes
	default:
		result.Notes = slices.DeleteFunc(result.Notes, func(note string) bool { return note == spinNote })
		coverage.Values = provedValues(c.asked, coverage.Exercised)
	}
}

// provedValues is [Values] for a graph that has closed, in which fresh values are 1 and 2.
func provedValues(s *spec.Spec, operations []string) string {
	return strings.ReplaceAll(Values(s, operations, false), repeatedValues, "the values 1 and 2")
}
