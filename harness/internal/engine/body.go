package engine

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/shrink"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// bodySpec is the specification of every body, which asks nothing since a body has no operations.
var bodySpec = spec.New("test", 0, spec.Query("Run", func(int) int { return 0 })).Only()

// Explore searches the schedules of a subject whose instances are a [run.Body].
func Explore(ctx context.Context, subject run.Subject, o *Options) *reports.Result {
	return supervisedBody(ctx, subject, o, (*check).searchBody)
}

// ReplayBody runs a stored execution of a body again, once.
func ReplayBody(ctx context.Context, replay *reports.Replay, subject run.Subject, o *Options) *reports.Result {
	o.Exhaustive = false
	return supervisedBody(ctx, subject, o, func(c *check) *reports.Result { return c.replay(replay) })
}

func supervisedBody(ctx context.Context, subject run.Subject, o *Options, work func(*check) *reports.Result) *reports.Result {
	start := time.Now()
	c := &check{Options: o, asked: bodySpec}
	c.config = &run.Config{Spec: bodySpec, Subject: subject, Property: properties.Default(bodySpec)}
	c.config.StepLimit = subject.StepLimit
	result, trouble := c.supervise(ctx, func() *reports.Result {
		if o.Err != nil {
			return c.failure(o.Err.Error())
		}
		return work(c)
	})
	if result == nil {
		result = c.salvage(trouble)
	}
	result.Seconds, result.Spec, result.Model, result.Checked = time.Since(start).Seconds(), "", nil, nil
	result.Test = cmp.Or(result.Test, &reports.Test{})
	if found := result.Counterexample; found != nil {
		result.Test.Goroutines = found.Processes
	} else if result.Property != search.Repeatable {
		result.Property = ""
	}
	if old := result.Coverage; old != nil {
		result.Coverage = &reports.Coverage{Mode: old.Mode, Processes: result.Test.Goroutines, Steps: old.Steps, Preemptions: old.Preemptions}
	}
	return result
}

func (c *check) searchBody() *reports.Result {
	pool, err := search.NewPool(c.config, 1)
	if err != nil {
		return c.failure(err.Error())
	}
	defer pool.Close()
	c.adopt(pool)
	pool.Observe = c.observe
	found := c.exploreBody(pool.First())
	var result *reports.Result
	test := &reports.Test{Goroutines: found.Threads}
	switch {
	case found.Finding != nil:
		result, test.AlwaysFails = c.convictBody(pool, &found)
	case c.interruption() != "":
		result = c.doubt(c.interruption())
	case found.Gap != "":
		result = c.doubt(found.Gap)
	case found.Passes == 0:
		result = c.doubt("no execution came to an end without time being hurried while goroutines were busy")
	default:
		result, test.Skipped = c.report(reports.OK), found.Skips == found.Passes
		result.Exhaustive = !test.Skipped && (found.Only || c.Exhaustive && c.Preemptions == nil && !found.Drew)
	}
	if found.Varies && result.Verdict == reports.OK {
		result.Notes = append(result.Notes, "It did not repeat itself under one schedule, so it depends on something that the search does not control.")
	}
	result.Test = test
	return result
}

// exploreBody samples, and goes on to all schedules if that is asked for. The samples also let the body find its limits.
func (c *check) exploreBody(w *search.Worker) search.BodyResult {
	const stepsPerSample, fewest, beforeExhausting = 150, 8, 64
	executions := c.SamplingBudget(c.config.Subject.Executions)
	sampling := search.BodySampling{Seed: c.Seed, Manners: strategy.Manners, Fewest: fewest, Thorough: c.Executions > 0}
	if len(c.Manners) > 0 {
		sampling.Manners = c.Manners
	}
	sampling.Budget = search.Budget{Executions: executions, Steps: min(executions, math.MaxInt/stepsPerSample) * stepsPerSample}
	if c.Exhaustive {
		sampling.Budget.Executions = min(executions, beforeExhausting)
	}
	found := w.SampleBody(sampling)
	w.Instance.(run.Body).Settle()
	if !c.Exhaustive || found.Finding != nil || found.Gap != "" || found.Only {
		return found
	}
	scope := search.Scope{Preemptions: strategy.NoBound}
	if c.Preemptions != nil {
		scope.Preemptions = *c.Preemptions
	}
	all := w.Exhaust(search.BodyWorkload(0), scope, c.bodyBudget(), nil)
	c.observe(&all)
	found.Add(&all)
	if all.Gap == search.OutOfBudget {
		found.Gap = "the budget ran out before all schedules were tried: raise the executions, or bound the preemptions"
	}
	return found
}

// bodyBudget is that of an exhaustive search, which must not hold up the other tests of a suite for hours.
func (c *check) bodyBudget() search.Budget {
	const executions, stepsEach = 500_000, 50
	if c.Executions > 0 {
		return c.budget()
	}
	return search.Budget{Executions: executions, Steps: executions * stepsEach}
}

// convictBody shrinks and reports a finding. It also tells whether no execution was seen to pass.
func (c *check) convictBody(pool *search.Pool, found *search.BodyResult) (result *reports.Result, alwaysFails bool) {
	const tries = 200
	if found.Finding.Kind != run.Violated {
		c.blame = found.Finding.Property
		return c.failure(found.Finding.Reason), false
	}
	budget := search.Budget{Executions: shrinkExecutions, Steps: c.config.Subject.ShrinkSteps}
	alwaysFails = found.Passes == 0 && pool.First().SampleBody(search.BodySampling{
		Seed: c.Seed, Budget: search.Budget{Executions: tries, Steps: budget.Steps / 2}, Manners: strategy.Manners, UntilPass: true,
	}).Passes == 0
	shrinker := shrink.Shrinker{Pool: pool, Budget: budget}
	result = c.conviction(shrinker.Schedule(found.Finding), false)
	if result.Verdict != reports.Violation { // shrinking does not wait as long for a loop to end
		c.blame = ""
		result = c.conviction(found.Finding, false)
	}
	return result, alwaysFails
}
