// Package driver is the main function of the program that `interleave verify` builds. It is among the
// stand-ins because it too must be importable from any module.
package driver

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"time"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
	"github.com/interleave/interleave/harness/internal/gomodel/relay"
	"github.com/interleave/interleave/harness/internal/gomodel/survey"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Request is what the program reads from its standard input.
type Request struct {
	Spec, Name string
	Origin     reports.Origin
	Search     Search
	// Methods, if set, names the only operations to call.
	Methods []string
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
	CheckLeaks                         bool
	// Workers is how many processes search, or 0 for one on each core. The result does not depend on it.
	Workers        int
	PositiveValues bool
}

// CheckWithoutSpec returns what is wrong with a search, for a type that has no specification.
func CheckWithoutSpec(s Search) error {
	if s.Bound != nil || s.Shard != nil || s.Goroutines || s.CheckLeaks {
		return errors.New("--exhaustive, --shard, --goroutines and --check-leaks need a specification: add --spec, or leave them out")
	}
	// A check of nothing gets no further than its options.
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	result := harness.Run(cancelled, spec.Register, harness.Algorithm(func(*mem.Process) noRegister { return noRegister{} }), s.options()...)
	if result.Verdict == reports.Error {
		return errors.New(result.Message)
	}
	return nil
}

type noRegister struct{}

func (noRegister) Read() int { return 0 }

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
	flag(s.CheckLeaks, harness.CheckLeaks())
	flag(s.PositiveValues, harness.PositiveValues())
	flag(s.Goroutines, harness.Goroutines())
	flag(s.Controlled, harness.Controlled())
	if s.Workers != 0 {
		options = append(options, harness.Workers(s.Workers))
	}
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
func Main[T any](build func() T) { check(harness.Object(build)) }

// MainSized is [Main] for objects that must know how many processes there are.
func MainSized[T any](build func(n int) T) {
	check(harness.Handles(func(n int) func(int) T {
		object := build(n)
		return func(int) T { return object }
	}))
}

// Recipe is the type of those that are added to the user's package.
type Recipe = struct {
	New        func() (any, error)
	Unexported map[string]any
}

// MainOf is [Main] for the objects that a recipe makes.
func MainOf(recipe Recipe) { Main(func() any { return invent.Receiver(invent.Recipe(recipe).Make()) }) }

// Serve makes the program a worker that surveys the recipes' types.
func Serve(recipes []Recipe) {
	converted := make([]invent.Recipe, len(recipes))
	for i, recipe := range recipes {
		converted[i] = recipe
	}
	survey.Serve(converted)
}

func check(subject harness.Subject) {
	var request Request
	input, _ := io.ReadAll(os.Stdin) // what is cut short cannot be decoded
	if err := json.Unmarshal(input, &request); err != nil {
		finish(&reports.Result{Verdict: reports.Error, Message: "the request cannot be read: " + err.Error()})
	}
	progress, last := os.Stdout, time.Now()
	plain.Team.Size, plain.Team.Input, plain.Team.Output = cmp.Or(request.Search.Workers, runtime.GOMAXPROCS(0)), input, progress
	os.Stdout, _ = os.OpenFile(os.DevNull, os.O_WRONLY, 0) // the code may print in each of many executions
	fmt.Fprintln(progress, "\n"+Progress+"0")
	go crew.LimitMemory(func(reason string) { finish(&reports.Result{Verdict: reports.Inconclusive, Message: reason}) })
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	options := append(request.Search.options(), harness.Named(request.Name), harness.From(request.Origin),
		harness.OnProgress(func(executions int) {
			if time.Since(last) > 100*time.Millisecond {
				last = time.Now()
				fmt.Fprintf(progress, "%s%d\n", Progress, executions)
			}
		}))
	s := spec.Lookup(request.Spec)
	if request.Methods != nil {
		s = s.Only(request.Methods...)
	}
	if request.Replay != nil {
		finish(harness.Replay(ctx, request.Replay, s, subject, options...))
	} else {
		finish(harness.Run(ctx, s, subject, options...))
	}
}

func finish(result *reports.Result) {
	if plain.IsHelper() {
		os.Exit(0) // the program that it helps will meet the same
	}
	if err := relay.Deposit(result); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(0)
}
