// Package driver is the main function of the program that `interleave verify` builds. It is among the
// stand-ins because it too must be importable from any module.
package driver

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/gomodel/relay"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Request is what the program reads from its standard input.
type Request struct {
	Spec, Name string
	Origin     reports.Origin
	Search     Search
	// Replay, if set, is repeated in place of a search.
	Replay *reports.Replay
}

// Search holds the settings of the options of the same names. Nil leaves the default.
type Search struct {
	Seed                                            uint64
	Executions, Processes, Calls, Fill, Preemptions *int
	// Bound, if set, makes the search exhaustive. It and Shard hold the two arguments of their options.
	Bound, Shard                       *[2]int
	TimeLimit                          time.Duration
	WaiveRaces, Goroutines, Controlled bool
}

func (s *Search) options() []harness.Option {
	options := []harness.Option{harness.Seed(s.Seed), harness.TimeLimit(s.TimeLimit)}
	number := func(n *int, option func(int) harness.Option) {
		if n != nil {
			options = append(options, option(*n))
		}
	}
	flag := func(set bool, option harness.Option) {
		if set {
			options = append(options, option)
		}
	}
	number(s.Executions, harness.Executions)
	number(s.Processes, harness.Processes)
	number(s.Calls, harness.Calls)
	number(s.Fill, harness.Fill)
	number(s.Preemptions, harness.Preemptions)
	flag(s.WaiveRaces, harness.WaiveRaces())
	flag(s.Goroutines, harness.Goroutines())
	flag(s.Controlled, harness.Controlled())
	if s.Bound != nil {
		options = append(options, harness.Exhaustive(), harness.Bound(s.Bound[0], s.Bound[1]))
	}
	if s.Shard != nil {
		options = append(options, harness.Shard(s.Shard[0], s.Shard[1]))
	}
	return options
}

// Progress begins the lines of standard output that give the number of executions so far.
const Progress = "interleave executions: "

// Main checks the objects that build returns, and relays the result.
func Main[T any](build func() T) {
	var request Request
	if err := json.NewDecoder(os.Stdin).Decode(&request); err != nil {
		finish(&reports.Result{Verdict: reports.Error, Message: "the request cannot be read: " + err.Error()})
	}
	progress, last := os.Stdout, time.Now()
	os.Stdout, _ = os.OpenFile(os.DevNull, os.O_WRONLY, 0) // the code may print in each of many executions
	fmt.Fprintln(progress, "\n"+Progress+"0")
	debug.SetMaxStack(256 << 20) // an endless recursion then ends sooner
	go watchMemory()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	options := append(request.Search.options(), harness.Named(request.Name), harness.From(request.Origin),
		harness.OnProgress(func(executions int) {
			if time.Since(last) > 100*time.Millisecond {
				last = time.Now()
				fmt.Fprintf(progress, "%s%d\n", Progress, executions)
			}
		}))
	if s, subject := spec.Lookup(request.Spec), harness.Object(build); request.Replay != nil {
		finish(harness.Replay(ctx, request.Replay, s, subject, options...))
	} else {
		finish(harness.Run(ctx, s, subject, options...))
	}
}

func finish(result *reports.Result) {
	if err := relay.Deposit(result); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(0)
}

// watchMemory ends the program before code that allocates without end takes the machine down.
func watchMemory() {
	const most, ballast = 4 << 30, 64 << 20
	// Each execution makes a new object while little stays live, so the collector would run all the time.
	spare := make([]byte, ballast)
	debug.SetMemoryLimit(most / 2)
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for range time.Tick(50 * time.Millisecond) {
		if metrics.Read(heap); heap[0].Value.Uint64() > most+uint64(len(spare)) {
			finish(&reports.Result{Verdict: reports.Inconclusive, Message: "the code used more than 4 GiB of memory"})
		}
		runtime.KeepAlive(spare)
	}
}
