package engine

import (
	"context"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Convict shrinks and reports a violation that some other search has met, given its labelled workload and its record.
func Convict(
	ctx context.Context, w *generators.Workload, record strategy.Record, s *spec.Spec, subject run.Subject, o *Options,
) *reports.Result {
	return supervised(ctx, s, subject, o, func(c *check) *reports.Result {
		pool, err := search.NewPool(c.config, 1)
		if err != nil {
			return c.failure(err.Error())
		}
		defer pool.Close()
		c.adopt(pool)
		var again search.Result
		pool.First().Begin(w, true, &again)
		pool.First().Try(&strategy.Replay{Record: record}, &again)
		if again.Finding == nil {
			return c.doubt("the violation did not show again")
		}
		return c.conviction(c.shrink(pool, again.Finding, search.Smallest))
	})
}
