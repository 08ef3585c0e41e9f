package interleave_test

import (
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

// TestProperty checks each entry of the catalogue: a reference algorithm must pass, and a broken variant
// must be caught and shrunk. With -v it prints the histories.
func TestProperty(t *testing.T) {
	for _, entry := range catalog.Entries() {
		t.Run(entry.Name, func(t *testing.T) {
			result := entry.Run(t.Context(), harness.TestFlags(t))
			t.Log("\n" + reports.Text(result, reports.TextOptions{}))
			if result.Verdict != entry.Verdict || result.Property != entry.Property {
				t.Fatalf("got %s (%s), want %s (%s)", result.Verdict, result.Property, entry.Verdict, entry.Property)
			}
			// A loop in which calls go on for ever is not proved minimal.
			if result.Verdict == reports.Violation && !result.Counterexample.Minimal && result.Property != "starvation-free" {
				t.Error("the counterexample is not known to be minimal")
			}
		})
	}
}
