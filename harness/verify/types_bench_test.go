package verify_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func secondsOf(results []*reports.Result) (seconds float64) {
	for _, result := range results {
		seconds += result.Seconds
	}
	return seconds
}

// BenchmarkSharedUnadapted holds public libraries to their verdicts on five seeds, and reports the longest check,
// without its build.
func BenchmarkSharedUnadapted(b *testing.B) {
	table, err := os.ReadFile(filepath.Join(os.Getenv("INTERLEAVE_SHARED"), "cases", "unadapted.tsv"))
	if err != nil {
		b.Skip("set INTERLEAVE_SHARED")
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		target, typ, verdict, method := fields[0], fields[2], reports.Verdict(fields[3]), fields[4]
		var selection verify.Selection
		if flag, value, _ := strings.Cut(fields[1], " "); flag == "--type" {
			selection.Type = value
		} else {
			selection.New = value
		}
		b.Run(strings.ReplaceAll(target, "/", "_"), func(b *testing.B) {
			longest := 0.0
			for seed := range uint64(5) {
				results := verify.Types(b.Context(), target, selection, verify.Search{Seed: seed + 1}, nil).Results
				longest = max(longest, secondsOf(results))
				if !slices.ContainsFunc(results, func(r *reports.Result) bool {
					return r.Type == typ && r.Verdict == verdict && (verdict == reports.OK || slices.Contains(r.Counterexample.Methods, method))
				}) {
					b.Errorf("seed %d: want %s in %s.%s, got\n%s", seed+1, verdict, typ, method, text(results...))
				}
			}
			b.ReportMetric(longest, "s/longest")
		})
	}
}

// BenchmarkWorkers reports how many times as fast two workers are as one.
func BenchmarkWorkers(b *testing.B) {
	const folder = "../../examples/syncmap"
	for name, check := range map[string]func(verify.Search) []*reports.Result{
		"no spec": func(s verify.Search) []*reports.Result {
			return verify.Types(b.Context(), folder, verify.Selection{}, s, nil).Results
		},
		"spec": func(s verify.Search) []*reports.Result {
			return []*reports.Result{verify.Package(b.Context(), folder, spec.Map, s, nil)}
		},
	} {
		b.Run(name, func(b *testing.B) {
			seconds := func(workers int) float64 { return secondsOf(check(verify.Search{Seed: 1, Workers: workers})) }
			b.ReportMetric(seconds(1)/seconds(2), "times")
		})
	}
}
