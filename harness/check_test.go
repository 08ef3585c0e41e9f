package harness_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// witnessed is a test that only notes what it is told.
type witnessed struct {
	name   string
	errors []string
}

func (*witnessed) Helper()             {}
func (w *witnessed) Name() string      { return w.name }
func (*witnessed) Logf(string, ...any) {}
func (w *witnessed) Errorf(format string, args ...any) {
	w.errors = append(w.errors, fmt.Sprintf(format, args...))
}

func TestCheckFailsSavesAndReplays(t *testing.T) {
	t.Chdir(t.TempDir())
	test := &witnessed{name: "TestLossy/a b"}
	harness.Check(test, spec.Counter, harness.Algorithm(lossyCounter))
	paths, _ := filepath.Glob("testdata/interleave/*.replay.json")
	if len(test.errors) != 1 || !strings.Contains(test.errors[0], "interleave replay ") || len(paths) != 1 {
		t.Fatalf("errors %q, replays %q", test.errors, paths)
	}
	t.Setenv("INTERLEAVE_REPLAY", paths[0])
	result := harness.Check(test, spec.Counter, harness.Algorithm(lossyCounter))
	wantResult(t, result, "violation linearizable 2/3")
	if result.Executions != 1 || len(test.errors) != 2 {
		t.Errorf("the replay took %d executions and gave errors %q", result.Executions, test.errors)
	}
}

func TestCheckFailsWhenInconclusive(t *testing.T) {
	t.Parallel()
	test := &witnessed{name: "TestShort"}
	harness.Check(test, spec.Counter, harness.Algorithm(casCounter), harness.Exhaustive(), harness.Executions(1))
	if len(test.errors) != 1 {
		t.Errorf("the errors are %q", test.errors)
	}
}

func TestCheckWritesWhereItIsTold(t *testing.T) {
	out := t.TempDir()
	t.Setenv("INTERLEAVE_OUT", out)
	harness.Check(&witnessed{name: "Test/../x"}, spec.Counter, harness.Algorithm(lossyCounter))
	if _, err := os.Stat(filepath.Join(out, "Test____x", "index.html")); err != nil {
		t.Error(err)
	}
}

func TestCheckHonoursFlags(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "77", "test.short": "true"} {
		old := flag.Lookup(name).Value.String()
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
		defer func() { _ = flag.Set(name, old) }()
	}
	if result := harness.Check(t, spec.Counter, harness.Algorithm(casCounter), harness.Seed(3)); result.Seed != 77 || result.Executions > 8000 {
		t.Errorf("seed %d, %d executions", result.Seed, result.Executions)
	}
}

func TestReplayOfChangedCodeSaysWhereItDiverged(t *testing.T) {
	t.Parallel()
	replay := quickly(t, spec.Counter, harness.Algorithm(lossyCounter)).Counterexample.Replay
	again := func(s *spec.Spec, subject harness.Subject) *reports.Result {
		return harness.Replay(t.Context(), replay, s, subject)
	}
	wantResult(t, again(spec.Counter, harness.Algorithm(lossyCounter)), "violation linearizable 2/3", "minimal")
	wantResult(t, again(spec.Counter, harness.Algorithm(casCounter)), "inconclusive", "diverged at step 3", "count.CAS(0, 1)")
	wantResult(t, again(spec.Counter, harness.Algorithm(func(p *mem.Process) counting {
		c := lossyCounter(p)
		return counting{c.increment, func() int { return 2 * c.read() }}
	})), "inconclusive", "diverged at step 5", "Read() = 2")
	wantResult(t, again(spec.Register, harness.Algorithm(lossyCounter)), "error", "of spec \"counter\"")
}
