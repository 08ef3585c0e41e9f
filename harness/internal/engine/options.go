// Package engine is a whole check: it works out what to search, searches, shrinks and reports.
package engine

import (
	"cmp"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
)

// Options holds the settings of a check. A zero field stands for the default.
type Options struct {
	Name   string
	Origin reports.Origin
	Seed   uint64

	Property properties.Property
	Progress sched.Progress
	Bounds   []run.Bound
	Fairness run.Fairness
	// Starve asks for workloads that starve an operation; Adaptive, for some in a very large system.
	Starve   bool
	Adaptive func(k int) int
	Rules    memory.Rules
	// Unjudged leaves histories unjudged, so that progress is decided on its own.
	Unjudged bool

	Processes, Calls, System int
	Fill, Crashes            *int
	Workloads                []*generators.Workload

	Executions int
	// Effort scales the default budget of sampling up, and Divisor down, as -short does.
	Effort, Divisor int
	StepLimit       int
	// Exhaustive searches all workloads up to Bound.
	Exhaustive  bool
	Bound       search.Size
	Preemptions *int
	// Prove searches all states after the ordinary search, within a budget of States and megabytes of Memory.
	// Stateless keeps a sweep from doing so.
	Prove, Stateless bool
	States, Memory   int
	// SkipSmall turns off the sweep of small workloads that comes before sampling.
	SkipSmall bool
	Shard     search.Shard

	// WaiveRaces, Goroutines and Controlled are for plain Go. The last two insist on real goroutines, and
	// on the scheduler.
	WaiveRaces, Goroutines, Controlled bool

	// Leaks says which goroutines may be left blocked. Timing lets a body's timers fire at any moment.
	Leaks  Leaks
	Timing bool
	// Manners, if set, are the ways in which a body is sampled.
	Manners []strategy.Manner
	// Methods and SkipMethods are for a type that has no specification.
	Methods, SkipMethods []string

	// Relay, if set, shares sampling with other processes.
	Relay search.Relay

	Workers   int
	TimeLimit time.Duration
	// Patience is how long one execution may take before the check gives up on it.
	Patience time.Duration
	// OnProgress is told now and then how many executions have run.
	OnProgress func(executions int)

	Tuning

	// Err is what is wrong with the options.
	Err error
}

// Leaks says what to do about goroutines that are left blocked for ever.
type Leaks struct {
	// AfterClose has an object closed, and then checked as a body always is.
	AfterClose bool
	// Waived holds the functions in which goroutines may be left, unless AllWaived.
	Waived    []string
	AllWaived bool
}

// SamplingBudget returns how many executions to sample, given the default for the kind of subject.
func (o *Options) SamplingBudget(usual int) int {
	return cmp.Or(o.Executions, usual*max(1, o.Effort)/max(1, o.Divisor))
}
