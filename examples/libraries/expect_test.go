package libraries

import (
	"strings"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// expectDeadlock is harness.Check for code that is known to be wrong.
func expectDeadlock(t *testing.T, s *spec.Spec, subject harness.Subject, operations int, options ...harness.Option) {
	t.Helper()
	result := harness.Run(t.Context(), s, subject, append(options, harness.Named(t.Name()), harness.Controlled(), harness.TestFlags(t))...)
	if strings.Contains(result.Message, "not instrumented") {
		t.Skip(result.Message)
	}
	t.Log("\n" + reports.Text(result, reports.TextOptions{}))
	if result.Property != "no-deadlock" || result.Counterexample.Operations != operations {
		t.Errorf("want a deadlock of %d operations", operations)
	}
}
