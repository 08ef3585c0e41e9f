package plain

import (
	"context"
	"maps"
	"math"
	"math/bits"
	"reflect"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// tuning is what a check knows of the code, and fits its rounds to.
type tuning struct {
	edges     *generators.Edges
	common    map[world.Block]bool
	stepLimit int
	// expires is set if the object departs from the specification through time alone.
	expires bool
}

// aside runs a search whose result is no part of the check's.
func (c *check) aside(ctx context.Context, r *round, executions int, workloads []*generators.Workload) *reports.Result {
	o := *c.options
	o.Executions, o.Workloads, o.Exhaustive, o.Shard, o.OnProgress = executions, workloads, false, search.Shard{}, nil
	defer world.Detach()
	return engine.Run(ctx, c.asked, r.subject(), &o)
}

// survey tunes the check by a short search. It returns nil, unless that was interrupted or had to be left behind.
func (c *check) survey(ctx context.Context) *reports.Result {
	const executions, share, headroom, mostSteps = 600, 10, 4, 400_000
	r := c.newRound(nil, 0)
	r.extraSteps = mostSteps / headroom
	r.conclude = func(_ *instance, outcome run.Outcome) run.Outcome {
		if outcome.Kind != run.Passed {
			outcome.Kind = run.Invalid // the search proper will meet it again
		}
		return outcome
	}
	budget := min(executions, 1+c.budget()/share)
	if given := len(c.options.Workloads); given > 0 {
		budget = min(budget, given)
	}
	result := c.aside(ctx, r, budget, slices.Clone(c.options.Workloads))
	if r.executing.Load() || ctx.Err() != nil && result.Verdict == reports.Inconclusive {
		return result
	}
	c.common, c.edges = r.Reached, &generators.Edges{Sizes: c.sizesIn(r.Findings)}
	if r.object != nil && !c.options.PositiveValues && takesAnyInt(c.asked, r.object) {
		const half = bits.UintSize / 2
		c.edges.Values = []int{0, -1, math.MaxInt, math.MinInt, 1<<half + 1, 1 << (half - 1), 0, -1}
		// Neighbours go together: some agree in their low half, or their difference overflows. The very extremes
		// are left to sentinels.
		c.edges.Keys = []int{-1, 1 << half, math.MinInt + 1, math.MaxInt - 1, -2, 1, 1<<half + 1, -1 << half, 0}
	}
	if r.LongestCall > Budgets.StepLimit/2 {
		c.stepLimit = min(headroom*r.LongestCall, mostSteps)
	}
	return nil
}

// sizesIn returns the capacities that constructors made, and the sizes in the functions that ran and in their files'
// declarations.
func (c *check) sizesIn(f *world.Findings) []int {
	sizes := slices.Collect(maps.Keys(f.Capacities))
	for _, file := range checkedFiles(f.Reached) {
		if file.anyRan || len(file.Blocks) == 0 {
			sizes = append(sizes, file.Sizes...)
		}
		for i, block := range file.Blocks {
			if file.ran[i] || file.ran[file.functionOf(i)] {
				sizes = append(sizes, block.Sizes...)
			}
		}
	}
	most := codemap.LargestSize
	if c.options.Fill != nil {
		most = *c.options.Fill
	}
	sizes = slices.DeleteFunc(sizes, func(size int) bool { return size < codemap.SmallestSize || size > most })
	slices.Sort(sizes)
	return slices.Compact(sizes)
}

// takesAnyInt reports whether the object's methods have no integers that are narrower than int, or unsigned.
func takesAnyInt(s *spec.Spec, object reflect.Type) bool {
	for _, op := range s.Operations() {
		method, has := object.MethodByName(op.Name)
		if has && slices.ContainsFunc(slices.Collect(method.Type.Ins())[1:], isNarrow) {
			return false
		}
	}
	return true
}

func isNarrow(t reflect.Type) bool {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.Slice:
		return isNarrow(t.Elem())
	case t.Kind() == reflect.Struct || t.Kind() == reflect.Array:
		return slices.ContainsFunc(spec.Parts(t), func(part reflect.Type) bool { return part != t && isNarrow(part) })
	default:
		return zero.CanUint() || zero.CanInt() && t.Bits() < bits.UintSize
	}
}
