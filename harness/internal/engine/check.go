package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/shrink"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Budgets that no option sets.
const (
	// stepsPerExecution turns a budget of executions into one of steps.
	stepsPerExecution = 500
	// exhaustiveExecutions is the default budget of an exhaustive search.
	exhaustiveExecutions = 50_000_000
	// shrinkExecutions is the budget of each stage of shrinking.
	shrinkExecutions = 400_000
	// shrinkStates is the budget of states for the proof that a violation is minimal.
	shrinkStates = 1_000_000
)

// check is a check under way.
type check struct {
	*Options
	supervisor
	asked  *spec.Spec
	config *run.Config
	shape  generators.Shape
	// blame is the property that an error is about, if any.
	blame string
	proof proof

	// mutex guards what follows, which is read if the search has to be left behind.
	mutex sync.Mutex
	tally search.Tally
	best  *search.Finding
}

// Run checks the subject against the specification.
func Run(ctx context.Context, s *spec.Spec, subject run.Subject, o *Options) *reports.Result {
	return supervised(ctx, s, subject, o, (*check).search)
}

func supervised(
	ctx context.Context, s *spec.Spec, subject run.Subject, o *Options, work func(*check) *reports.Result,
) (result *reports.Result) {
	start := time.Now()
	defer func() {
		nameDeadlock(result, o.Fairness)
		result.Seconds = time.Since(start).Seconds()
	}()
	if err := Validate(s, subject, o); err != nil {
		return &reports.Result{Version: reports.Version, Name: o.Name, Verdict: reports.Error, Message: err.Error()}
	}
	c := &check{Options: o, asked: s, shape: ShapeOf(s, subject, o)}
	c.config = configOf(s, subject, o, c.shape)
	o.applyTo(c.config)
	result, trouble := c.supervise(ctx, func() *reports.Result {
		if err := c.fit(); err != nil {
			return c.failure(err.Error())
		}
		return work(c)
	})
	if result != nil {
		return result
	}
	return c.salvage(trouble)
}

// salvage reports what is known of a check that had to be left behind.
func (c *check) salvage(trouble trouble) *reports.Result {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	rescue := &check{Options: c.Options, asked: c.asked, config: c.config, shape: c.shape, tally: c.tally}
	if c.best != nil && !c.config.Subject.Exclusive {
		if result, _ := rescue.supervise(context.Background(), func() *reports.Result {
			return rescue.conviction(c.best, false)
		}); result != nil {
			return result
		}
	}
	result := rescue.report(trouble.verdict)
	result.Message = trouble.reason
	return result
}

func (c *check) search() *reports.Result {
	for i, w := range c.Workloads {
		if err := w.Validate(c.config.Spec); err != nil {
			return c.failure(err.Error())
		}
		c.Workloads[i] = w.Clone()
		run.Label(c.Workloads[i])
	}
	if err := validateAllRuns(c.config.Spec, c.Options); err != nil {
		return c.failure(err.Error())
	}
	pool, err := search.NewPool(c.config, c.workers())
	if err != nil {
		return c.failure(err.Error())
	}
	defer pool.Close()
	c.adopt(pool)
	pool.Observe = c.observe
	found, cleared, unfair := c.exploreAllRuns(pool)
	pool.Observe = nil
	switch {
	case unfair != nil:
		return c.loopConviction(unfair)
	case found.Finding != nil:
		return c.conviction(c.shrink(pool, found.Finding, cleared))
	case c.interruption() != "":
		return c.doubt(c.interruption())
	case found.Gap != "":
		return c.doubt(found.Gap)
	case c.tally.Executions == 0:
		return c.doubt("no workload fits the roles, the number of processes and the shard, so nothing was checked")
	case c.config.Property == properties.Points && !c.Unjudged && !c.tally.Pointed:
		return c.doubt("no operation claimed a linearization point, so none was checked: call Process.Linearize after the step")
	case c.lacksDoorway(pool):
		return c.doubt(noDoorway)
	default:
		result := c.report(reports.OK)
		result.Exhaustive, result.Witness = c.exhausted(), c.witness(pool.First().Judge)
		c.addProof(result)
		return result
	}
}

func (c *check) workers() int {
	if c.config.Subject.Exclusive {
		return 1
	}
	return cmp.Or(c.Workers, runtime.GOMAXPROCS(0))
}

func (c *check) observe(part *search.Result) {
	c.mutex.Lock()
	c.tally.Add(&part.Tally)
	executions := c.tally.Executions
	c.mutex.Unlock()
	if c.OnProgress != nil {
		c.OnProgress(executions)
	}
}

func (c *check) budget() search.Budget {
	if c.Exhaustive {
		return budgetOf(cmp.Or(c.Executions, exhaustiveExecutions))
	}
	return c.samplingBudget()
}

func (c *check) samplingBudget() search.Budget {
	return budgetOf(c.SamplingBudget(c.config.Subject.Executions))
}

// exhausted reports whether the search has been of every run.
func (c *check) exhausted() bool { return c.Exhaustive && len(c.tally.HeldFixed) == 0 }

func budgetOf(executions int) search.Budget {
	return search.Budget{Executions: executions, Steps: min(executions, math.MaxInt/stepsPerExecution) * stepsPerExecution}
}

// bound returns the largest size of an exhaustive search.
func (c *check) bound() search.Size {
	const operations = 3
	bound := cmp.Or(c.Bound, search.Size{Operations: operations, Processes: c.shape.Processes})
	bound.Processes = min(bound.Processes, cmp.Or(c.System, bound.Processes))
	if c.config.Spec.IsOneShot() {
		bound.Processes = min(bound.Processes, bound.Operations)
		bound.Operations = bound.Processes
	}
	return bound
}

// explore searches, and returns too the first size that is not known to pass.
func (c *check) explore(pool *search.Pool) (search.Result, search.Size) {
	budget := c.budget()
	if c.Exhaustive {
		result, cleared := c.exhaust(pool, budget)
		if result.Finding == nil && result.Gap == "" && len(result.HeldFixed) > 0 && len(c.Workloads) == 0 {
			// Each sampled workload has other outcomes of what was held fixed.
			sampled := pool.Sample(search.Sampling{Shape: c.shape, Seed: c.Seed, Shard: c.Shard, Budget: c.samplingBudget().Within(budget)})
			result.Add(&sampled)
		}
		return result, cleared
	}
	var result search.Result
	cleared := search.Smallest
	if len(c.Workloads) == 0 && !c.SkipSmall && c.Shard.Index == 0 {
		shares := c.config.Subject.Budgets
		small := search.Budget{Executions: budget.Executions / shares.SweepExecutionShare, Steps: budget.Steps / shares.SweepStepShare}
		until := search.Size{Operations: c.shape.Processes*c.shape.Calls + 1, Processes: 1}
		if c.Relay != nil && !c.Relay.Leads() {
			until = cleared
		}
		result, cleared = pool.Sweep(search.Sweep{
			Shape: c.shape, Scope: search.Scope{Preemptions: strategy.NoBound}, From: cleared, Until: until,
			Budget: small, Each: small, Impatient: true,
		})
		if result.Finding != nil {
			return result, cleared
		}
		result.Gap = result.Undecided // sampling promises no completeness
		budget = search.Budget{Executions: budget.Executions - small.Executions, Steps: budget.Steps - small.Steps}
	}
	sampled := pool.Sample(search.Sampling{
		Shape: c.shape, Seed: c.Seed, Shard: c.Shard, Workloads: c.Workloads, Starve: c.Starve,
		Budget: budget, Relay: c.Relay,
	})
	result.Add(&sampled)
	return result, cleared
}

func (c *check) exhaust(pool *search.Pool, budget search.Budget) (search.Result, search.Size) {
	scope := search.Scope{Preemptions: strategy.NoBound, Ordered: len(c.Workloads) > 0}
	if c.Preemptions != nil {
		scope.Preemptions = *c.Preemptions
	}
	if len(c.Workloads) > 0 {
		var jobs []search.Job
		for i, w := range c.Workloads {
			if c.Shard.Has(i) {
				jobs = append(jobs, func(worker *search.Worker) search.Result { return worker.Exhaust(w, scope, budget, nil) })
			}
		}
		result, complete := pool.Run(slices.Values(jobs), budget)
		if !complete {
			result.Gap = search.OutOfBudget
		}
		return result, search.Smallest
	}
	shape, bound := c.shape, c.bound()
	shape.Processes = bound.Processes
	result, cleared := c.sweep(pool, search.Sweep{
		Shape: shape, Scope: scope, Shard: c.Shard, From: search.Smallest,
		Until: search.Size{Operations: bound.Operations + 1, Processes: 1}, Budget: budget, Each: budget,
	}, cmp.Or(c.States, budget.Executions), true)
	if c.Preemptions != nil || c.Shard.Count > 1 {
		cleared = search.Smallest // only a part of each size was searched
	}
	return result, cleared
}

func (c *check) shrink(pool *search.Pool, found *search.Finding, cleared search.Size) (*search.Finding, bool) {
	if found.Kind != run.Violated {
		return found, false
	}
	keep := func(best *search.Finding) {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		c.best = best
	}
	keep(found)
	c.config.ExtraSteps = 0 // the operation has had its chance
	shape := c.shape
	if c.Exhaustive && len(c.Workloads) == 0 {
		shape.Processes = c.bound().Processes
	}
	shape.Processes = max(shape.Processes, len(found.Workload.Participants()))
	shrinker := shrink.Shrinker{
		Pool: pool, Shape: shape, Seed: c.Seed, Cleared: cleared, Improved: keep,
		Sweep:  func(s search.Sweep) (search.Result, search.Size) { return c.sweep(pool, s, shrinkStates, false) },
		Budget: search.Budget{Executions: shrinkExecutions, Steps: c.shrinkSteps(found)},
	}
	return shrinker.Shrink(found)
}

func (c *check) doubt(reason string) *reports.Result {
	result := c.report(reports.Inconclusive)
	result.Message = reason
	if reason == search.OutOfBudget {
		result.Message += fmt.Sprintf(" (%d): raise it, or lower the bound", c.budget().Executions)
	}
	return result
}

func (c *check) failure(reason string) *reports.Result {
	result := c.report(reports.Error)
	result.Message, result.Property, result.Coverage = reason, cmp.Or(c.blame, result.Property), nil
	return result
}
