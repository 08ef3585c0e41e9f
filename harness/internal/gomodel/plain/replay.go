package plain

import (
	"context"
	"fmt"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Replay runs a stored execution again.
func (s *Subject) Replay(ctx context.Context, replay *reports.Replay, asked *spec.Spec, o *engine.Options) *reports.Result {
	refusal := &reports.Result{Version: reports.Version, Name: o.Name, Verdict: reports.Error}
	switch {
	case !world.Instrumented():
		refusal.Message = "a replay needs the controlled scheduler, and " + notInstrumented
		return refusal
	case replay.Model > world.Revision:
		refusal.Message = fmt.Sprintf("the replay is of revision %d of the model of Go, and this release has %d: update interleave",
			replay.Model, world.Revision)
		return refusal
	}
	return Exclusively(ctx, o, func(ctx context.Context) *reports.Result {
		options := *o
		result := s.newCheck(asked, o).replay(ctx, replay)
		if result.Verdict != reports.Inconclusive || replay.Model == world.Revision {
			return result
		}
		if found := s.newCheck(asked, &options).searchStored(ctx, replay); found != nil {
			return found
		}
		return result
	})
}

func (c *check) replay(ctx context.Context, replay *reports.Replay) *reports.Result {
	for _, site := range replay.Racy {
		c.learnt.Races[site] = world.OnVariable
	}
	r := c.newRound(c.steps(), 0)
	r.Revision = max(1, replay.Model)
	r.shrinking = true
	if replay.Property == run.NoLivelock || replay.Property == run.NoDeadlock {
		r.extraSteps = 0
	}
	if replay.Property == world.RaceFree {
		r.Forbidden = c.forbidden()
	}
	return c.finish(c.absorb(r, engine.Replay(ctx, replay, c.asked, r.subject(), c.options)))
}

// searchStored looks for the violation of a replay in its workload, or returns nil. An earlier release announced a
// few accesses at other moments, so that its schedule may not fit although the code is the same.
func (c *check) searchStored(ctx context.Context, replay *reports.Replay) *reports.Result {
	const executions = 20_000
	c.options.Workloads = []*generators.Workload{engine.WorkloadOf(replay)}
	c.options.Executions, c.options.Exhaustive = executions, false
	found := c.searchRounds(ctx)
	result := found.violation
	if replay.Property == world.RaceFree {
		result = c.showRace(ctx, found.round)
	}
	if result == nil || result.Property != replay.Property {
		return nil
	}
	result.Notes = append(result.Notes, "This is not the run that was stored, whose schedule does not fit: the code has "+
		"changed, or this release counts its steps otherwise. The same calls break the same property.")
	return c.finish(result)
}
