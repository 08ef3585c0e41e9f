// Package plain checks plain Go code: under the controlled scheduler if it has been instrumented and keeps to
// what is modelled, or else on real goroutines.
//
// Goroutines that have no data races need switching only where they synchronise. So the search begins with
// no other scheduling points, and starts a new round with more whenever it has seen accesses race.
package plain

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/gomodel/stress"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Subject is plain Go code.
type Subject struct {
	Bind bind.Binder
	// New makes an object for n processes, and returns the function that gives each its handle.
	New func(n int) (handle func(process int) any)
	// Shared says that all handles are the same.
	Shared bool
}

// turn is held by the one check that may run instrumented code, since all share its package variables.
var turn = make(chan struct{}, 1)

// exclusively does the work in its turn, and within the time limit.
func exclusively(ctx context.Context, o *engine.Options, work func(context.Context) *reports.Result) *reports.Result {
	if world.Instrumented() {
		turn <- struct{}{}
		defer func() { <-turn }()
		defer world.Detach() // an execution may have been left behind
	}
	if o.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.TimeLimit)
		defer cancel()
	}
	start := time.Now()
	result := work(ctx)
	result.Seconds = time.Since(start).Seconds()
	return result
}

const notInstrumented = "the code is not instrumented: run it with `interleave test`"

// Run checks the subject against the specification.
func (s *Subject) Run(ctx context.Context, asked *spec.Spec, o *engine.Options) *reports.Result {
	return exclusively(ctx, o, func(ctx context.Context) *reports.Result {
		c := &check{Subject: s, asked: asked, options: o, races: map[string]world.RaceKind{}, caveats: map[string]bool{}}
		switch {
		case o.Goroutines:
			return c.onGoroutines(ctx, "")
		case !world.Instrumented():
			return c.onGoroutines(ctx, notInstrumented)
		default:
			return c.controlled(ctx)
		}
	})
}

// Replay runs a stored execution again.
func (s *Subject) Replay(ctx context.Context, replay *reports.Replay, asked *spec.Spec, o *engine.Options) *reports.Result {
	if !world.Instrumented() {
		return &reports.Result{Version: reports.Version, Name: o.Name, Verdict: reports.Error,
			Message: "a replay needs the controlled scheduler, and " + notInstrumented}
	}
	return exclusively(ctx, o, func(ctx context.Context) *reports.Result {
		c := &check{Subject: s, options: o, races: map[string]world.RaceKind{}, caveats: map[string]bool{}}
		for _, site := range replay.Racy {
			c.races[site] = world.OnVariable
		}
		r := s.newRound(c.steps(), 0)
		r.broken, r.endless = true, replay.Property == run.NoLivelock || replay.Property == run.NoDeadlock
		if replay.Property == world.RaceFree {
			r.Forbidden = c.forbidden()
		}
		return c.finish(c.absorb(r, engine.Replay(ctx, replay, asked, r.subject(), o)))
	})
}

// check is what the rounds of a check have found.
type check struct {
	*Subject
	asked   *spec.Spec
	options *engine.Options

	races      map[string]world.RaceKind
	caveats    map[string]bool
	executions int
}

func (c *check) steps() map[string]bool {
	steps := map[string]bool{}
	for site := range c.races {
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
	if o.OnProgress != nil {
		o.OnProgress = func(executions int) { c.options.OnProgress(before + executions) }
	}
	return c.absorb(r, engine.Run(ctx, c.asked, r.subject(), &o))
}

func (c *check) absorb(r *round, result *reports.Result) *reports.Result {
	for site, kind := range r.Races {
		c.races[site] |= kind
	}
	maps.Copy(c.caveats, r.Caveats)
	c.executions += result.Executions
	result.Executions = c.executions
	if found := result.Counterexample; found != nil {
		found.Replay.Racy = slices.Sorted(maps.Keys(r.Steps))
		// A smaller workload might fail through a switch at an access that was not a step.
		found.Minimal = found.Minimal && (r.Forbidden != 0 || !r.grown())
		found.Replay.Minimal = found.Minimal
	}
	return result
}

// controlled searches round after round. It prefers any other violation to a race, as the more telling.
func (c *check) controlled(ctx context.Context) *reports.Result {
	const mostRetries = 2 // of a violation, for a smaller one with more steps to choose from
	var violation, race *reports.Result
	for retries := 0; ; {
		r := c.newRound(c.steps(), 0)
		result := c.search(ctx, r)
		obstacle := obstacleIn(r, result)
		if result.Verdict == reports.Violation && obstacle == "" {
			if violation == nil || result.Counterexample.Operations <= violation.Counterexample.Operations {
				violation = result
			}
			retries++
		} else if violation == nil && race == nil {
			race = c.showRace(ctx, r)
		}
		switch {
		case r.grown() && ctx.Err() == nil && retries <= mostRetries:
		case violation != nil:
			return c.finish(c.unfilled(ctx, violation))
		case race != nil:
			race.Executions = c.executions
			return c.finish(race)
		case obstacle != "":
			return c.onGoroutines(ctx, obstacle)
		case r.grown() || c.hasRace(c.forbidden()) && result.Verdict == reports.OK:
			result.Verdict, result.Exhaustive, result.Witness = reports.Inconclusive, false, nil
			result.Message = "a data race was seen, but not again when it was looked for"
			if ctx.Err() != nil {
				result.Message = engine.Interruption(ctx)
			}
			return c.finish(result)
		default:
			return c.finish(result)
		}
	}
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
		if result.Verdict == reports.Violation && obstacleIn(r, result) == "" && result.Counterexample.Operations < found.Operations {
			violation.Property, violation.Counterexample = result.Property, result.Counterexample
			break
		}
		if !r.grown() {
			break
		}
	}
	return violation
}

func (c *check) budget() int {
	return c.options.SamplingBudget(executions)
}

func (c *check) hasRace(of world.RaceKind) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(c.races)), func(kind world.RaceKind) bool { return kind&of != 0 })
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

// obstacleIn says why the result cannot be trusted or is none, or returns "".
func obstacleIn(r *round, result *reports.Result) string {
	switch {
	case result.Property == search.Repeatable:
		return "the code did not repeat itself under one schedule, so it depends on addresses, on state " +
			"outside its own packages, or on something else that is not modelled"
	case result.Verdict != reports.Violation && r.Unmodelled != "":
		return "the code " + r.Unmodelled + ", which is not modelled"
	case world.Residents.Load() > 0 && (result.Property == run.NoDeadlock || result.Property == run.NoLivelock):
		return "the code may be waiting for a goroutine that was started when its package was initialised"
	default:
		return ""
	}
}

// finish adds to a result of the controlled scheduler what is particular to plain Go.
func (c *check) finish(result *reports.Result) *reports.Result {
	if len(result.Checked) > 0 && !c.options.WaiveRaces {
		result.Checked = append(result.Checked, world.RaceFree)
	}
	switch {
	case len(c.races) == 0:
	case result.Property == world.RaceFree:
		if !c.hasRace(world.OnMap) {
			result.Notes = append(result.Notes, "If the race is on purpose, waive it with --waive-races or harness.WaiveRaces().")
		}
	case c.options.WaiveRaces:
		result.Notes = append(result.Notes, "Data races were waived: "+c.listRaces()+". Each such access was taken "+
			"for atomic and in program order, which Go does not promise.")
	default:
		result.Notes = append(result.Notes, "The code has data races: "+c.listRaces()+".")
	}
	if world.Residents.Load() > 0 {
		c.caveats["A goroutine that was started when a package was initialised ran outside the scheduler, unchecked."] = true
	}
	if result.Verdict == reports.OK {
		const fewest = 20 // times fewer executions than were asked for
		if !c.options.Exhaustive && result.Executions < c.budget()/fewest {
			c.caveats["The operations are long, so the budget of steps ran out early. Raise the executions to search more."] = true
		}
		result.Notes = append(result.Notes, slices.Sorted(maps.Keys(c.caveats))...)
	}
	return result
}

func (c *check) listRaces() string {
	const mostShown = 6
	var places []string
	for site := range c.races {
		where, expression := world.SplitSite(site)
		places = append(places, where+" "+expression)
	}
	slices.Sort(places)
	places = slices.Compact(places)
	for i, place := range places {
		where, expression, _ := strings.Cut(place, " ")
		places[i] = expression + " at " + where
	}
	if more := len(places) - mostShown; more > 0 {
		places = append(places[:mostShown], fmt.Sprintf("and %d more", more))
	}
	return strings.Join(places, ", ")
}

// onGoroutines checks on real goroutines, for the reason given or else because that was asked for.
func (c *check) onGoroutines(ctx context.Context, reason string) *reports.Result {
	if c.options.Controlled {
		return &reports.Result{
			Version: reports.Version, Name: c.options.Name, Verdict: reports.Inconclusive, Message: reason, Executions: c.executions,
		}
	}
	result := stress.Run(ctx, c.asked, c.newRound(nil, 0).subject(), c.New, c.options)
	if reason != "" && result.Verdict != reports.Error {
		result.Notes = slices.Insert(result.Notes, 0, "It ran on real goroutines, because "+reason+".")
	}
	return result
}
