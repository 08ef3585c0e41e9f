package plain

import (
	"context"
	"maps"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// check is what the rounds of a check have found.
type check struct {
	*Subject
	asked   *spec.Spec
	options *engine.Options

	tuning
	// learnt is what all rounds have.
	learnt     *world.Findings
	executions int
}

func (s *Subject) newCheck(asked *spec.Spec, o *engine.Options) *check {
	return &check{Subject: s, asked: asked, options: o, learnt: world.NewFindings()}
}

func (c *check) steps() map[string]bool {
	steps := map[string]bool{}
	for site := range c.learnt.Races {
		steps[site] = true
	}
	return steps
}

func (c *check) forbidden() world.RaceKind {
	if c.options.WaiveRaces {
		return world.OnMap
	}
	return world.OnMap | world.OnVariable
}

func (c *check) search(ctx context.Context, r *round) *reports.Result {
	o, before := *c.options, c.executions
	o.Workloads = slices.Clone(o.Workloads)
	if r.optional {
		o.Executions = c.budget() // an exhaustive search would have far more
	}
	if o.OnProgress != nil {
		o.OnProgress = func(executions int) { c.options.OnProgress(before + executions) }
	}
	defer withHelpers(ctx, r, &o)()
	return c.absorb(r, engine.Run(ctx, c.asked, r.subject(), &o))
}

func (c *check) absorb(r *round, result *reports.Result) *reports.Result {
	world.Detach() // an execution may have been left behind
	c.learnt.Add(r.Findings)
	c.executions += result.Executions
	result.Executions = c.executions
	if found := result.Counterexample; found != nil {
		found.Replay.Racy = slices.Sorted(maps.Keys(r.Steps))
		if r.Revision > 1 {
			found.Replay.Model = r.Revision
		}
		// A smaller workload might fail through a switch at an access that was not a step.
		found.Minimal = found.Minimal && (r.Forbidden != 0 || !r.foundNewRace())
		found.Replay.Minimal = found.Minimal
	}
	return result
}

// findings is what the rounds of a check have come to.
type findings struct {
	// violation is the smallest that is no race, and race shows one of those. Either may be nil.
	violation, race *reports.Result
	// last is the result of the latest round.
	last  *reports.Result
	round *round
}

// controlled checks under the scheduler. It prefers any other violation to a race, as the more telling.
func (c *check) controlled(ctx context.Context) *reports.Result {
	if hung := c.survey(ctx); hung != nil {
		return c.finish(hung)
	}
	c.helpIfAsked(ctx)
	found := c.searchRounds(ctx)
	result := found.last
	switch obstacle := found.round.obstacle(result); {
	case found.violation != nil:
		result = c.unfilled(ctx, found.violation)
	case found.race != nil:
		result = found.race
		result.Executions = c.executions
	case obstacle != "":
		return c.onGoroutines(ctx, obstacle)
	case found.round.foundNewRace(), result.Verdict == reports.OK && c.hasRace(c.forbidden()):
		result.Verdict, result.Exhaustive, result.Witness = reports.Inconclusive, false, nil
		result.Message = "a data race was seen, but not again when it was looked for"
		if ctx.Err() != nil {
			result.Message = engine.Interruption(ctx)
		}
	}
	return c.finish(result)
}

// searchRounds searches again for as long as each round finds more accesses that should be steps.
func (c *check) searchRounds(ctx context.Context) (found findings) {
	const mostViolations = 3 // each later one has more steps to choose from, and so may be smaller
	for violations := 0; violations < mostViolations; {
		found.round = c.newRound(c.steps(), 0)
		found.round.optional = found.race != nil || found.violation != nil
		found.last = c.search(ctx, found.round)
		if found.round.convicts(found.last) && c.discoversExpiry(ctx, found.round, found.last) {
			continue
		}
		if found.round.convicts(found.last) {
			found.violation = smaller(found.last, found.violation)
			violations++
		} else if found.violation == nil && found.race == nil {
			found.race = c.showRace(ctx, found.round)
		}
		if !found.round.foundNewRace() || ctx.Err() != nil {
			break
		}
	}
	return found
}

// smaller returns the violation with fewer operations, or else a. Only b may be nil.
func smaller(a, b *reports.Result) *reports.Result {
	if b != nil && b.Counterexample.Operations < a.Counterexample.Operations {
		return b
	}
	return a
}

// unfilled looks for a smaller violation in an object that is nearly empty, if a large one was found first.
// Shrinking cannot get from a bug in growing to another bug, nor to the same one in shrinking.
func (c *check) unfilled(ctx context.Context, violation *reports.Result) *reports.Result {
	const fewItems, fewOperations, mostRounds = 2, 4, 3
	found := violation.Counterexample
	if found.Minimal || found.Operations <= fewOperations || len(c.options.Workloads) > 0 || c.options.Exhaustive {
		return violation
	}
	o, again := *c.options, *c
	o.Fill, o.SkipSmall, o.Executions, again.options = new(fewItems), true, c.budget()/2+1, &o
	o.Seed = ^o.Seed // the same workloads would lead to the same end
	for range mostRounds {
		r := c.newRound(c.steps(), 0)
		result := again.search(ctx, r)
		if r.convicts(result) && result.Counterexample.Operations < found.Operations && !c.discoversExpiry(ctx, r, result) {
			violation.Property, violation.Counterexample = result.Property, result.Counterexample
			break
		}
		if !r.foundNewRace() {
			break
		}
	}
	return violation
}

func (c *check) budget() int {
	return c.options.SamplingBudget(Budgets.Executions)
}

func (c *check) hasRace(of world.RaceKind) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(c.learnt.Races)), func(kind world.RaceKind) bool { return kind&of != 0 })
}

// showRace returns the violation that a race in the round amounts to, or nil.
func (c *check) showRace(ctx context.Context, seen *round) *reports.Result {
	// With the racing accesses as steps the trace shows them. Without, the search is sure to go as it did.
	for _, steps := range []map[string]bool{c.steps(), seen.Steps} {
		if !c.hasRace(c.forbidden()) {
			break
		}
		if result := c.search(ctx, c.newRound(steps, c.forbidden())); result.Verdict == reports.Violation {
			return result
		}
	}
	return nil
}
