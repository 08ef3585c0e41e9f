package v1

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/cmd/interleave/testdata/v1/subjects"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// This needs instrumented code: run it with `interleave test`.
func TestReplays(t *testing.T) {
	for name, build := range subjects.All {
		for _, origin := range []string{"verify", "test"} {
			t.Run(origin+"/"+name, func(t *testing.T) {
				stored, err := reports.ReadReplay(filepath.Join(origin, name+".replay.json"))
				if err != nil {
					t.Fatal(err)
				}
				var waiver harness.Option
				if name == "racewaived" {
					waiver = harness.WaiveRaces()
				}
				result := harness.Replay(t.Context(), stored, spec.Counter, harness.Object(build), waiver)
				text := reports.Text(result, reports.TextOptions{})
				if result.Verdict != reports.Violation || result.Property != stored.Property || strings.Contains(text, "diverge") {
					t.Errorf("want a violation of %s, got %s", stored.Property, text)
				}
			})
		}
	}
}
