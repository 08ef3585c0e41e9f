package harness

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/reports"
)

// Option is a setting of a check. Where two set the same thing, the later wins. The zero Option sets nothing.
type Option struct{ apply func(*engine.Options) }

// number is an option that sets a number, which must be from low to high.
func number(name string, n, low, high int, apply func(*engine.Options)) Option {
	if n >= low && n <= high {
		return Option{apply}
	}
	err := fmt.Errorf("%s is %d: it must be from %d to %d", name, n, low, high)
	if high == math.MaxInt {
		err = fmt.Errorf("%s is %d: it must be at least %d", name, n, low)
	}
	return Option{func(o *engine.Options) { o.Err = cmp.Or(o.Err, err) }}
}

// The limits of options.
const (
	mostProcesses = 32
	mostCalls     = 1000
	mostSteps     = 10_000_000
)

// Named sets the name in the report. The default is the test's name, or else the specification's.
func Named(name string) Option { return Option{func(o *engine.Options) { o.Name = name }} }

// From says where the subject's code is, so that `interleave replay` can find it. [Check] sets it.
func From(origin reports.Origin) Option { return Option{func(o *engine.Options) { o.Origin = origin }} }

// Seed sets the seed of the search. One seed gives one result, on any machine. The default is 1.
func Seed(seed uint64) Option { return Option{func(o *engine.Options) { o.Seed = seed }} }

// Executions sets the budget of the search. It ends with the workload in which the budget is spent, or
// after 500 steps for each execution in the budget. An exhaustive search that runs out is inconclusive.
func Executions(n int) Option {
	return number("the number of executions", n, 1, math.MaxInt, func(o *engine.Options) { o.Executions = n })
}

// Effort multiplies the default budget of sampling. Unlike [Executions], it leaves -short and exhaustive
// searches their own.
func Effort(times int) Option {
	return number("the effort", times, 1, mostCalls, func(o *engine.Options) { o.Effort = times })
}

// Processes sets the most processes that take part. The default is 3, or 4 for a task, or as many as
// the specification's roles need.
func Processes(n int) Option {
	return number("the number of processes", n, 1, mostProcesses, func(o *engine.Options) { o.Processes = n })
}

// System fixes the number of processes in the system, for an algorithm that is written for just so
// many. Any of them may take part. By default the number varies.
func System(n int) Option {
	return number("the size of the system", n, 1, mostProcesses, func(o *engine.Options) { o.System = n })
}

// Calls sets the most concurrent calls that one process makes in a sampled workload. The default is 3.
func Calls(n int) Option {
	return number("the number of calls", n, 1, mostCalls, func(o *engine.Options) { o.Calls = n })
}

// Fill sets the most items that some workloads put in the object before the concurrent part. The
// default is none for an [Algorithm], and some hundreds for plain Go.
func Fill(n int) Option {
	return number("the number of items to fill with", n, 0, 10*mostCalls, func(o *engine.Options) { o.Fill = &n })
}

// Crashes sets the most processes that crash in one execution. The default is all but one, or none for
// sequential and quiescent consistency. Processes of plain Go crash only under a claim of progress. Plain Go crashes only under a claim of progress.
func Crashes(n int) Option {
	return number("the number of crashes", n, 0, mostProcesses, func(o *engine.Options) { o.Crashes = &n })
}

// Workloads makes the search use just these workloads. A violation is still shrunk.
func Workloads(workloads ...generators.Workload) Option {
	return number("the number of workloads", len(workloads), 1, math.MaxInt, func(o *engine.Options) {
		o.Workloads = nil
		for _, w := range workloads {
			o.Workloads = append(o.Workloads, &w)
		}
	})
}

// StepLimit sets how many steps may pass with no operation returning. The default is 5,000 for an [Algorithm].
func StepLimit(n int) Option {
	return number("the step limit", n, 10, mostSteps, func(o *engine.Options) { o.StepLimit = n })
}

// Exhaustive searches every schedule of every workload up to the [Bound], in place of sampling.
func Exhaustive() Option { return Option{func(o *engine.Options) { o.Exhaustive = true }} }

// Bound sets the most processes, and the most operations among them all, of an [Exhaustive] search.
// The default is 3 operations, on as many processes as [Processes] allows.
func Bound(processes, operations int) Option {
	bound := number("the bound on operations", operations, 1, mostCalls, func(o *engine.Options) {
		o.Bound = search.Size{Operations: operations, Processes: processes}
	})
	return number("the bound on processes", processes, 1, mostProcesses, bound.apply)
}

// Preemptions limits an [Exhaustive] search to schedules that switch away from a running process at
// most n times.
func Preemptions(n int) Option {
	return number("the bound on preemptions", n, 0, math.MaxInt, func(o *engine.Options) { o.Preemptions = &n })
}

// Shard runs part i of n of the search, counted from 1. The parts together are the whole exhaustive
// search, or a sampled one n times as long.
func Shard(i, n int) Option {
	return number("the shard", i, 1, n, func(o *engine.Options) { o.Shard = search.Shard{Index: i - 1, Count: n} })
}

// Workers sets how many goroutines search. The result does not depend on it. The default is GOMAXPROCS.
func Workers(n int) Option {
	return number("the number of workers", n, 1, 1024, func(o *engine.Options) { o.Workers = n })
}

// TimeLimit is a safety net: a check that has found nothing when it ends is inconclusive.
func TimeLimit(limit time.Duration) Option {
	return Option{func(o *engine.Options) { o.TimeLimit = limit }}
}

// OnProgress has report called, from one goroutine at a time, with the number of executions so far.
func OnProgress(report func(executions int)) Option {
	return Option{func(o *engine.Options) { o.OnProgress = report }}
}
