package harness_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// counting is a counter whose methods a test gives as functions.
type counting struct {
	increment func()
	read      func() int
}

func (c counting) Increment() { c.increment() }
func (c counting) Read() int  { return c.read() }

// rightCounter is a correct counter that runs before ahead of each increment.
func rightCounter(p *mem.Process, before func()) counting {
	count := mem.NewFetchAndIncrement(p, "count")
	return counting{func() { before(); count.FetchAndIncrement() }, count.Read}
}

// preceded is the subject that is a correct counter with something done before each increment.
func preceded(build func(p *mem.Process) func()) harness.Subject {
	return harness.Algorithm(func(p *mem.Process) counting { return rightCounter(p, build(p)) })
}

func lossyCounter(p *mem.Process) counting {
	count := mem.NewRegister(p, "count", 0)
	return counting{func() { count.Write(count.Read() + 1) }, count.Read}
}

func quickly(t *testing.T, s *spec.Spec, subject harness.Subject, options ...harness.Option) *reports.Result {
	t.Helper()
	return harness.Run(t.Context(), s, subject, append([]harness.Option{harness.Executions(2000)}, options...)...)
}

func shown(result *reports.Result) string { return reports.Text(result, reports.TextOptions{}) }

// wantResult compares a summary such as "ok", "error" or "violation linearizable 2/3", and looks for
// words in the report.
func wantResult(t *testing.T, result *reports.Result, summary string, words ...string) {
	t.Helper()
	got := string(result.Verdict)
	if c := result.Counterexample; c != nil {
		got += fmt.Sprintf(" %s %d/%d", result.Property, c.Processes, c.Operations)
	}
	if got != summary {
		t.Fatalf("got %s, want %s:\n%s", got, summary, shown(result))
	}
	for _, word := range words {
		if !strings.Contains(strings.Join(strings.Fields(shown(result)), " "), word) {
			t.Errorf("the report lacks %q:\n%s", word, shown(result))
		}
	}
}
