package harness

import (
	"context"
	"os"
	"testing"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/gomodel/testbody"
	"github.com/interleave/interleave/reports"
)

// Explore searches the schedules of a test body, and fails the test if in any of them the body fails, panics, deadlocks,
// livelocks, has a data race or leaves a goroutine blocked for ever. An inconclusive search fails too. Violations are
// saved as by [Check].
//
// The body runs many times, each with a testing.T of its own, and must make its channels, timers and contexts itself.
// The search needs `interleave test`. Under plain `go test` the body runs once, and the log says so.
//
// The options that apply are [Seed], [Executions], [Effort], [Exhaustive], [Preemptions], [TimeLimit], [Named], [WaiveRaces],
// [WaiveLeaks] and [Timing].
func Explore(t *testing.T, body func(t *testing.T), options ...Option) *reports.Result {
	t.Helper()
	o := resolveOptions(nil, inTest(t, options))
	unsearched := &reports.Result{Version: reports.Version, Name: o.Name, Verdict: reports.Inconclusive, Test: &reports.Test{}}
	subject := &testbody.Subject{Body: body, Captures: true}
	switch path := os.Getenv(replayVariable); {
	case body == nil:
		unsearched.Verdict, unsearched.Message = reports.Error, "the body is nil: pass a func(t *testing.T)"
		conclude(t, unsearched)
	case testbody.Enter(t, body, o):
		unsearched.Message = "the test that calls Explore is being searched as a whole"
	case !testbody.Available():
		unsearched.Message = "the body ran once, under Go's own scheduler: run it with `interleave test` to search its schedules"
		t.Log(unsearched.Message)
		body(t)
	case path != "":
		return replayIfOwn(t, path, o.Name, "test", func(replay *reports.Replay) *reports.Result {
			return subject.Replay(context.Background(), replay, o)
		})
	default:
		return saveAndConclude(t, subject.Run(context.Background(), o))
	}
	return unsearched
}

// WaiveLeaks lets goroutines be left blocked if they are in one of the functions, or were started by one. A name is as
// a stack trace has it, and may leave out the package: "pool.(*Pool).worker" or "Pool.worker". With no names, any may be left.
func WaiveLeaks(functions ...string) Option {
	return Option{func(o *engine.Options) {
		o.Leaks.Waived, o.Leaks.AllWaived = append(o.Leaks.Waived, functions...), o.Leaks.AllWaived || len(functions) == 0
	}}
}

// CheckLeaks has a plain Go object closed after each workload in which all calls return, by its method Close() or Close()
// error. Every goroutine that it has started must then end. [Explore] checks for leaks without being asked.
func CheckLeaks() Option { return Option{func(o *engine.Options) { o.Leaks.AfterClose = true }} }

// Timing makes [Explore] look for dependence on timing: any sleep may end, and any timer fire, before the other goroutines
// have done a thing.
func Timing() Option { return Option{func(o *engine.Options) { o.Timing = true }} }
