// Package litmus holds each stand-in to the original. Every case lists all the outcomes that Go allows. Run for
// real, it may show no others; under the scheduler, searched exhaustively, it must show just those.
package litmus

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

type litmus struct {
	name string
	// outcomes has | between them. Those that begin with ! are properties that are broken, and end the search.
	outcomes string
	run      func() any
}

var oneCall = spec.New("litmus", 0, spec.Command("Run", func(state int, _ spec.None) int { return state }))

type runner func()

func (r runner) Run() { r() }

func TestLitmus(t *testing.T) {
	for _, l := range slices.Concat(atomics, locks, waits, containers, channels, clocks, contexts, races, language, standard) {
		t.Run(l.name, func(t *testing.T) {
			allowed := strings.Split(l.outcomes, "|")
			for i := 0; i < 20 && l.outcomes[0] != '!'; i++ {
				if got := fmt.Sprint(l.run()); !slices.Contains(allowed, got) {
					t.Fatalf("for real it gave %q, want one of %q", got, allowed)
				}
			}
			if os.Getenv("INTERLEAVE_RESULTS") == "" {
				return
			}
			var log bytes.Buffer // fmt is not instrumented, so what it writes is not undone
			subject := harness.Object(func() runner { return func() { fmt.Fprintln(&log, l.run()) } })
			result := harness.Run(t.Context(), oneCall, subject, harness.Controlled(), harness.Exhaustive(), harness.Executions(50_000),
				harness.Workloads(generators.Workload{N: 1, Processes: [][]generators.Call{{{Op: "Run"}}}}))
			seen := map[string]bool{}
			for line := range strings.Lines(log.String()) {
				seen[strings.TrimSpace(line)] = true
			}
			if result.Verdict != reports.OK {
				seen = map[string]bool{"!" + result.Property: true}
			}
			if got := slices.Sorted(maps.Keys(seen)); !slices.Equal(got, slices.Sorted(slices.Values(allowed))) {
				t.Errorf("under the scheduler it gave %q, want %q\n%s", got, allowed, reports.Text(result, reports.TextOptions{}))
			}
		})
	}
}

func list(values ...any) string { return strings.TrimSpace(fmt.Sprintln(values...)) }

// panicOf returns what f panics with.
func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}
