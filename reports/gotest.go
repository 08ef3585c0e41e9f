package reports

import (
	"cmp"

	"github.com/interleave/interleave/reports/internal/plain"
)

// Test describes a Go test whose schedules were searched.
type Test struct {
	// Package is the import path of the test's package, if it is known.
	Package string `json:"package,omitempty"`
	// Goroutines is the most that one execution had, the test's own included.
	Goroutines int `json:"goroutines"`
	// Skipped is set if the test skipped itself, so that nothing was checked.
	Skipped bool `json:"skipped,omitempty"`
	// AlwaysFails is set if the test itself failed, panicked or hung in every execution that was tried.
	AlwaysFails bool `json:"alwaysFails,omitempty"`
}

// A test has no operations and no specification, so it has words of its own.

var testMeanings = map[string]string{
	"no-panic":    "No goroutine may panic, however the goroutines' steps are interleaved.",
	"no-deadlock": "In a deadlock, the test waits for something that no goroutine is left to do.",
	"no-livelock": "In a livelock, goroutines go on taking steps for ever, yet the test never ends.",
}

func (r *Result) meaning() string {
	if r.Test == nil {
		return phrasesFor(r.Property).meaning
	}
	return cmp.Or(testMeanings[r.Property], phrasesFor(r.Property).meaning)
}

// fileName is what the result's files are named after. Tests of one name may be in several packages.
func (r *Result) fileName() string {
	if r.Test == nil || r.Test.Package == "" {
		return r.Name
	}
	return r.Test.Package + "." + r.Name
}

func (r *Result) testPassed() (predicate, qualifier string) {
	switch {
	case r.Test.Skipped:
		return "was skipped", ""
	case r.Exhaustive && r.Executions == 1:
		return "passed", "in its only schedule"
	case r.Exhaustive:
		return "passed", "in all schedules"
	default:
		return "passed", "in " + plain.Count(r.Executions, "sampled execution")
	}
}

// testExtent says how much of a test that did not fail was searched.
func (r *Result) testExtent() string {
	extent := plain.Count(r.Executions, "execution") + " with up to " + plain.Count(r.Test.Goroutines, "goroutine")
	switch {
	case r.Test.Skipped:
		return ""
	case r.Verdict != OK:
		return "stopped after " + extent
	case r.Exhaustive:
		return "exhausted: " + extent
	case r.Coverage.Preemptions != nil:
		return "exhausted up to " + plain.Count(*r.Coverage.Preemptions, "preemption") + ": " + extent
	default:
		return "sampled, not exhausted: " + extent
	}
}

func (r *Result) testCovered() string {
	extent := r.testExtent()
	if extent == "" {
		return ""
	}
	return string(extent[0]-'a'+'A') + extent[1:] + r.seeded() + "."
}
