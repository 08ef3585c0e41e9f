// Package plain checks plain Go code: under the controlled scheduler if it has been instrumented and keeps to
// what is modelled, or else on real goroutines.
//
// Goroutines that have no data races need switching only where they synchronise. So the search begins with
// no other scheduling points, and starts a new round with more whenever it has seen accesses race.
package plain

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/bind"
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

// Exclusively does the work in its turn, and within the time limit.
func Exclusively(ctx context.Context, o *engine.Options, work func(context.Context) *reports.Result) *reports.Result {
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
	return Exclusively(ctx, o, func(ctx context.Context) *reports.Result {
		c := s.newCheck(asked, o)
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

// onGoroutines checks on real goroutines, for the reason given or else because that was asked for.
func (c *check) onGoroutines(ctx context.Context, reason string) *reports.Result {
	if claims := c.options.Fairness.Properties(); len(claims) > 0 {
		reason = claims[0] + " cannot be checked on real goroutines, and " + cmp.Or(reason, "those were asked for")
	}
	if c.options.Controlled || c.options.Fairness.Claimed() {
		return &reports.Result{
			Version: reports.Version, Name: c.options.Name, Verdict: reports.Inconclusive, Message: reason, Executions: c.executions,
		}
	}
	result := stress.Run(ctx, c.asked, c.newRound(nil, 0).subject(), c.New, c.options)
	if c.options.Leaks.AfterClose && result.Verdict == reports.OK {
		result.Notes = append(result.Notes, "Leaks were not looked for, since that needs the controlled scheduler.")
	}
	if reason != "" && result.Verdict != reports.Error {
		result.Notes = slices.Insert(result.Notes, 0, "It ran on real goroutines, because "+reason+".")
	}
	return result
}
