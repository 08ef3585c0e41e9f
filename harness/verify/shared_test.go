package verify_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// library is an adapter for a public library, with its verdict.
type library struct {
	dir     string
	spec    *spec.Spec
	verdict reports.Verdict
}

func sharedLibraries(t testing.TB) (libraries []library) {
	t.Helper()
	root := os.Getenv("INTERLEAVE_SHARED")
	if root == "" {
		t.Skip("INTERLEAVE_SHARED is not set")
	}
	table, err := os.ReadFile(filepath.Join(root, "libraries", "verdicts.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		libraries = append(libraries, library{filepath.Join(root, "libraries", cells[0]), spec.Lookup(cells[1]), reports.Verdict(cells[2])})
	}
	return libraries
}

func (l library) check(t testing.TB, seed int) *reports.Result {
	t.Helper()
	result := verify.Package(t.Context(), l.dir, l.spec, verify.Search{Seed: uint64(seed)}, nil)
	if result.Verdict != l.verdict || result.Coverage.Mode != reports.Sampled {
		t.Fatalf("seed %d: want %s, got:\n%s", seed, l.verdict, reports.Text(result, reports.TextOptions{}))
	}
	return result
}

func TestSharedLibrariesGetTheirVerdicts(t *testing.T) {
	const mostOperations = 4
	seeds := 10
	if testing.Short() {
		seeds = 1
	}
	for _, l := range sharedLibraries(t) {
		t.Run(filepath.Base(l.dir), func(t *testing.T) {
			t.Parallel()
			for seed := 1; seed <= seeds; seed++ {
				result := l.check(t, seed)
				t.Logf("seed %d: %d executions, %.1f s", seed, result.Executions, result.Seconds)
				if c := result.Counterexample; c != nil {
					if expectReplay(t, l.dir, result); c.Operations > mostOperations {
						t.Errorf("seed %d: the counterexample has %d operations", seed, c.Operations)
					}
				}
			}
		})
	}
}

// Each round is a whole check with another seed, after a first build.
func BenchmarkSharedLibraries(b *testing.B) {
	for _, l := range sharedLibraries(b) {
		b.Run(filepath.Base(l.dir), func(b *testing.B) {
			verify.Package(b.Context(), l.dir, l.spec, verify.Search{Executions: new(1)}, nil)
			seed, executions, slowest := 0, 0, 0.0
			for b.Loop() {
				seed++
				result := l.check(b, seed)
				executions, slowest = executions+result.Executions, max(slowest, result.Seconds)
			}
			b.ReportMetric(float64(executions)/float64(seed), "executions/op")
			b.ReportMetric(slowest, "slowest-search-s")
		})
	}
}
