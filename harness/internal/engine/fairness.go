package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/evidence"
	"github.com/interleave/interleave/harness/internal/engine/fair"
	"github.com/interleave/interleave/harness/internal/engine/monitor"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// validateAllRuns returns what is wrong with a proof or a claim of fairness, given the operations that there are.
func validateAllRuns(s *spec.Spec, o *Options) error {
	claims := strings.Join(o.Fairness.Properties(), " and ")
	switch {
	case o.Prove && (len(o.Workloads) > 0 || o.Preemptions != nil || o.Shard.Count > 1):
		return errors.New("a proof is about all workloads and schedules: leave out the given workloads, the bound on preemptions and the shard")
	case claims == "":
		return nil
	case len(o.Workloads) > 0:
		return fmt.Errorf("%s is about runs without end, which no given workload has: leave one of them out", claims)
	case !slices.ContainsFunc(s.Operations(), monitor.Queues):
		return fmt.Errorf("%s is a claim about calls that wait, and this %s has none: claim lock-free or wait-free instead", claims, s.Name())
	case o.Fairness.InOrder && s.IsTask():
		return fmt.Errorf("the calls of %s are not served one after another, so %s says nothing: claim %s instead",
			s.Name(), run.FirstComeFirstServed, run.StarvationFree)
	default:
		return nil
	}
}

const noDoorway = "no call marked the end of its doorway, so the order in which calls are served was not checked: call " +
	"Process.EndDoorway, or doorway.End in plain Go, after the last step that comes before any waiting"

// lacksDoorway reports whether calls are claimed to be served in order, and none has said when it came.
func (c *check) lacksDoorway(pool *search.Pool) bool {
	return c.Fairness.InOrder && !c.proof.marked && !slices.ContainsFunc(pool.Workers(), func(w *search.Worker) bool { return w.Marked })
}

func isStandstill(property string) bool {
	return property == run.NoDeadlock || property == run.NoLivelock
}

// nameDeadlock reports a standstill under the claim of fairness that it breaks. It breaks none if the release of something
// that a process still holds might end it.
func nameDeadlock(result *reports.Result, claims run.Fairness) {
	if result.Verdict != reports.Violation || !isStandstill(result.Property) || claims.Deadlock() == "" {
		return
	}
	holdings := map[int]spec.Holding{}
	for _, op := range result.Counterexample.Timeline.Ops {
		if def := result.Model.Operation(op.Name); !op.Pending() || def.Releases {
			holdings[op.Process] = holdings[op.Process].After(def, op.Result)
		}
	}
	for _, holding := range holdings {
		if holding.Count() > 0 {
			return
		}
	}
	result.Property = claims.Deadlock()
}

// sampleLoops looks for an unfair loop in runs, since the search of states has not settled the matter.
func (c *check) sampleLoops(s *stateSearch, open *checked) *fair.Violation {
	const executionShare, stepsPerExecution = 4, 50
	executions := c.SamplingBudget(c.config.Subject.Executions)
	if c.Exhaustive {
		executions = c.config.Subject.Executions
	}
	sampler := fair.Sampler{
		Runner: s.literal, Shape: s.Shape, Seed: c.Seed, Interrupt: s.Interrupt,
		Budget: search.Budget{Executions: max(1, executions/executionShare), Steps: min(executions, 1<<24) * stepsPerExecution},
	}
	sampler.Marked = !c.lacksDoorway(s.pool)
	unfair := sampler.Search()
	c.proof.marked = sampler.Marked
	c.observe(&search.Result{Tally: search.Tally{Executions: sampler.Tally.Executions, Steps: sampler.Tally.Steps}})
	where := fmt.Sprintf("in %d sampled runs", sampler.Tally.Executions)
	if open.States > 0 {
		where = fmt.Sprintf("among %d states and %s", open.States, where)
	}
	note := fmt.Sprintf("The pass of fairness is bounded. Loops were searched for %s of up to %d processes", where, s.Shape.Processes)
	if !c.Prove {
		note += ", since " + whyOpen(open.Gap)
	}
	c.proof.notes = append(c.proof.notes, note+".")
	return unfair
}

// loopConviction reports a path and a loop, with their evidence.
func (c *check) loopConviction(v *fair.Violation) *reports.Result {
	r, err := fair.NewRunner(c.config)
	if err != nil {
		return c.failure(err.Error())
	}
	defer r.Close()
	c.watch(r)
	trace := v.Trace(r)
	if !trace.Faithful {
		c.blame = search.Repeatable
		return c.failure(search.Unrepeatable)
	}
	return c.showLoop(v, trace)
}

func (c *check) showLoop(v *fair.Violation, trace *evidence.Trace) *reports.Result {
	result := c.report(reports.Violation)
	result.Property, result.Counterexample, result.Complexity = v.Property, v.Counterexample(trace), nil
	found := &search.Finding{Outcome: run.Outcome{Property: v.Property}, Workload: v.Workload, Record: v.Record}
	replay := c.replayOf(found, trace, v.Minimal)
	replay.Loop = &reports.ReplayLoop{Turns: v.Turns, Choices: v.Choices, Calls: v.Calls, Rounds: v.Rounds}
	result.Counterexample.Replay = replay
	return result
}

// replayLoop goes round a stored loop again.
func (c *check) replayLoop(replay *reports.Replay, w *generators.Workload, record strategy.Record) *reports.Result {
	const fewestRounds, mostTurns = 100, 10_000_000
	loop := replay.Loop
	lasso := &fair.Lasso{Workload: w, Record: record, Turns: loop.Turns, Choices: loop.Choices, Calls: loop.Calls}
	if !lasso.Fits() || loop.Rounds < fewestRounds || loop.Rounds > mostTurns/max(loop.Turns, w.Operations()/8) {
		return c.failure(fmt.Sprintf(`the replay does not fit: its "loop" must lie within its schedule and its calls, and have `+
			"from %d rounds to %d turns in all. Run the check again to get a new one", fewestRounds, mostTurns))
	}
	r, err := fair.NewRunner(c.config)
	if err != nil {
		return c.failure(err.Error())
	}
	defer r.Close()
	c.watch(r)
	v := lasso.Confirm(r, loop.Rounds)
	c.tally = search.Tally{Executions: 1, Workloads: 1, Steps: r.Machine.Steps, Processes: len(w.Processes), Operations: w.Operations()}
	for call := range w.Calls() {
		c.tally.Exercised = append(c.tally.Exercised, call.Op)
	}
	trace := lasso.Trace(r)
	var result *reports.Result
	switch change := divergence(replay, trace); {
	case v != nil:
		v.Minimal = replay.Minimal && change == ""
		result = c.showLoop(v, trace)
		if change != "" {
			result.Notes = append(result.Notes, "This is not the run that was stored: "+change+".")
		}
	case change != "":
		result = c.doubt(change + ". Search again to learn whether the violation is gone")
	default:
		result = c.doubt("the stored loop no longer goes round for ever, so the code has changed. Search again to learn " +
			"whether the violation is gone")
	}
	result.Seed, result.Coverage.Mode, result.Coverage.Values = 0, reports.Replayed, ""
	return result
}
