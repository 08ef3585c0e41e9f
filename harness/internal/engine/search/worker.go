// Package search looks for an execution that breaks a property, by sampling or exhaustively. Its
// budgets count executions and steps, so that its results do not depend on the machine.
package search

import (
	"slices"
	"sync/atomic"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec/history"
)

// Budget is an amount of searching.
type Budget struct{ Executions, Steps int }

// Minus returns what is left of b after the work in the tally.
func (b Budget) Minus(t *Tally) Budget {
	return Budget{b.Executions - t.Executions, b.Steps - t.Steps}
}

// Part returns one of n equal parts of b.
func (b Budget) Part(n int) Budget { return Budget{b.Executions / n, b.Steps / n} }

// Within returns the lesser of two budgets, in each respect.
func (b Budget) Within(c Budget) Budget {
	return Budget{min(b.Executions, c.Executions), min(b.Steps, c.Steps)}
}

// Spent reports whether nothing is left.
func (b Budget) Spent() bool { return b.Executions <= 0 || b.Steps <= 0 }

// Finding is an execution that ends the search: a violation, or an invalid one.
type Finding struct {
	run.Outcome
	Workload *generators.Workload
	Record   strategy.Record
}

// Result is how a piece of search went.
type Result struct {
	Tally
	Finding *Finding
	// Gap says why some of what was asked for is unchecked, or is "".
	Gap string
	// Undecided says why some execution could not be judged, or is "". That leaves a gap too.
	Undecided string
}

// Worker searches one workload at a time.
type Worker struct {
	*run.Runner
	// Wanted, if set, is the only property whose violation is a finding.
	Wanted string

	stop       *atomic.Bool
	pool       *Pool
	random     strategy.Random
	exhaustive strategy.Exhaustive
}

// Stopped reports whether the search has been called off.
func (w *Worker) Stopped() bool { return w.stop.Load() || w.pool.Interrupt.Load() }

// Begin loads a workload, and counts it.
func (w *Worker) Begin(workload *generators.Workload, ordered bool, result *Result) {
	w.Load(workload, ordered)
	clear(w.Called)
	clear(w.Longest)
	result.Workloads++
}

// Try runs one execution of the loaded workload, and adds it to the result.
func (w *Worker) Try(s sched.Strategy, result *Result) run.Outcome {
	outcome, m := w.Execute(s), w.Machine
	facts := w.Instance.Inspect()
	result.Identified, result.Rare = result.Identified || facts.Identified, result.Rare || facts.Rare
	result.holdFixed(facts.HeldFixed)
	if w.Property == properties.Points && !result.Pointed {
		result.Pointed = slices.ContainsFunc(m.History.Ops, func(op history.Op) bool { return op.Point != 0 })
	}
	result.Executions++
	result.Steps += m.Steps
	result.Crashes, result.Failures = max(result.Crashes, m.Crashed), max(result.Failures, facts.Failures)
	switch {
	case outcome.Kind == run.Passed:
		if !w.pool.hasExample.Load() && result.Example == nil && outcome.Ending == sched.Finished && worthShowing(&m.History) {
			result.Example = &history.History{N: m.History.N, Ops: slices.Clone(m.History.Ops)}
		}
	case outcome.Kind == run.Undecided:
		result.Gap, result.Undecided = outcome.Reason, outcome.Reason
	case outcome.Kind == run.Invalid, outcome.Kind == run.Violated && (w.Wanted == "" || w.Wanted == outcome.Property):
		result.Finding = &Finding{outcome, w.Workload(), strategy.RecordOf(m)}
	}
	return outcome
}

// finish adds to the result what the runner has gathered since Begin.
func (w *Worker) finish(result *Result) {
	workload := w.Workload()
	k := len(workload.Participants())
	result.Processes, result.Operations = max(result.Processes, k), max(result.Operations, workload.Operations())
	// A call that never returned was exercised too.
	for _, t := range w.Stranded() {
		i := slices.Index(w.Spec.Operations(), w.Spec.Operation(t.Invocation().Name))
		w.Called[i], w.Longest[i] = w.Called[i]+1, max(w.Longest[i], t.OpSteps())
	}
	for i, op := range w.Spec.Operations() {
		if w.Called[i] > 0 {
			result.exercise(op.Name)
			if len(w.Bounds) > 0 && !op.Waits {
				bound, _ := w.BoundOn(op, workload.N, k)
				result.measure(newComplexity(op.Name, workload.N, k, w.Longest[i], bound))
			}
		}
	}
}

// Sample tries random schedules of a workload: first a serial one, then each style in turn.
func (w *Worker) Sample(workload *generators.Workload, seed uint64, budget Budget) (result Result) {
	w.Begin(workload, true, &result)
	defer w.finish(&result)
	w.random.Unfair = w.Progress != sched.Blocking
	_, w.random.Duels = w.Instance.(run.Scout)
	w.random.NewWorkload(seed)
	for i := 0; !budget.Minus(&result.Tally).Spent() && result.Finding == nil && !w.Stopped(); i++ {
		w.random.Plan(i)
		w.Try(&w.random, &result)
		const fewRuns = 4
		if len(w.Machine.Threads) == 1 && (len(w.Machine.Choices) == 0 || w.random.Duels && i == fewRuns) {
			break // there is no other schedule, and long operations are not worth many other choices
		}
	}
	return result
}

// Unrepeatable is the reason given when two executions with the same answers differ.
const Unrepeatable = "the implementation did not repeat itself under the same schedule. It must depend on " +
	"something that the harness does not control, such as the clock, randomness, map order, or a package " +
	"variable that outlasts a run: make each run start from the constructor alone"

// CheckRepeats runs the latest execution again, and makes a finding if it goes differently.
func (w *Worker) CheckRepeats(result *Result) {
	m := w.Machine
	history, fingerprint := m.HistoryHash, m.Fingerprint
	replay := strategy.Replay{Record: strategy.RecordOf(m)}
	w.Execute(&replay)
	if !replay.Faithful() || m.HistoryHash != history || m.Fingerprint != fingerprint {
		result.Finding = w.unrepeatable()
	}
}

func (w *Worker) unrepeatable() *Finding {
	return &Finding{Outcome: run.Outcome{Kind: run.Invalid, Property: Repeatable, Reason: Unrepeatable}, Workload: w.Workload()}
}

// Repeatable is the property that an execution is a function of its schedule.
const Repeatable = "repeatable"

// Scope says which of a workload's executions an exhaustive search takes in.
type Scope struct {
	// Preemptions is a bound, or strategy.NoBound.
	Preemptions int
	// Unreduced turns the partial-order reduction off. A bound does so too.
	Unreduced bool
	// Ordered is as for [run.Runner.Load].
	Ordered bool
}

// OutOfBudget is the gap that a spent budget leaves.
const OutOfBudget = "the budget of executions ran out before the search was complete"

// Exhaust tries all schedules of a workload. If each is set it sees every finding, and says whether
// to go on.
func (w *Worker) Exhaust(workload *generators.Workload, scope Scope, budget Budget, each func(*Finding) bool) (result Result) {
	w.Begin(workload, scope.Ordered, &result)
	defer w.finish(&result)
	e := &w.exhaustive
	e.Preemptions, e.Reduced = scope.Preemptions, !scope.Unreduced && scope.Preemptions == strategy.NoBound
	// A subject that crashes only under a claim of progress can block on a process that has stopped, which
	// no pause shows: a pause ends when the others wait.
	e.NoCrashes = w.PrefixClosed() && !scope.Unreduced && w.Subject.CrashesByDefault
	e.Reset()
	for {
		if budget.Minus(&result.Tally).Spent() || w.Stopped() {
			result.Gap = OutOfBudget
			return result
		}
		outcome := w.Try(e, &result)
		if result.Finding != nil {
			if each == nil || !each(result.Finding) {
				return result
			}
			result.Finding = nil
		}
		if !e.Next(w.Machine, outcome.Ending) {
			break
		}
	}
	result.Spun = e.Spun
	if e.Diverged {
		result.Finding = w.unrepeatable()
	} else if e.Incomplete {
		result.Gap = "some schedules could not be followed to their end: threads ran on past the step limit, " +
			"or there were more than 64 of them"
	}
	return result
}
