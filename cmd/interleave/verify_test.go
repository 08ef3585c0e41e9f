package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/reports"
)

const plainCounter = `package counter

type Counter struct{ n int }

func New() *Counter { return &Counter{} }

func (c *Counter) Increment() { c.n++ }

func (c *Counter) Read() int { return c.n }
`

func writeSource(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func onlyReplayIn(t *testing.T, dir string) string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "*.replay.json"))
	if len(paths) != 1 {
		t.Fatalf("%s has the replays %q, want one", dir, paths)
	}
	return paths[0]
}

func TestVerifyWritesAReplayThatNoticesAFix(t *testing.T) {
	dir, out := t.TempDir(), t.TempDir()
	writeSource(t, filepath.Join(dir, "counter.go"), plainCounter)
	var result reports.Result
	if err := json.Unmarshal([]byte(interleave(t, 1, "verify", "--spec", "counter", "--json", "--out", out, dir)), &result); err != nil {
		t.Fatal(err)
	}
	if c := result.Counterexample; result.Name != dir || result.Property != "linearizable" || c.Operations != 3 || !c.Minimal {
		t.Errorf("got %s", reports.Text(&result, reports.TextOptions{}))
	}
	replay := onlyReplayIn(t, out)
	if said := interleave(t, 1, "replay", replay); !strings.Contains(said, "counter.go:7") {
		t.Errorf("the replay does not show the source:\n%s", said)
	}
	fixed := strings.NewReplacer("n int", "n atomic.Int64", "c.n++", "c.n.Add(1)", "return c.n", "return int(c.n.Load())",
		"package counter", `package counter; import "sync/atomic"`).Replace(plainCounter)
	writeSource(t, filepath.Join(dir, "counter.go"), fixed)
	interleave(t, 3, "replay", replay)
	if said := interleave(t, 0, "verify", "--spec", "counter", "--exhaustive", dir); !strings.Contains(said, "Exhausted") {
		t.Errorf("the search was not exhaustive:\n%s", said)
	}
	interleave(t, 2, "replay", "--dir", filepath.Join(dir, "gone"), replay)
}

func TestVerifyAndTestRefuseBadUsage(t *testing.T) {
	for want, args := range map[string][]string{
		"add a version":      {"verify", "example.com/cache"},
		"Did you mean queue": {"verify", "--spec", "qeue", "."},
		"name the folder":    {"verify", "--spec", "queue"},
		"there is no folder": {"verify", "--spec", "queue", "gone"},
		"is a file":          {"verify", "--spec", "queue", "main.go"},
		"has no Go files":    {"verify", "--spec", "queue", t.TempDir()},
		"add --exhaustive":   {"verify", "--spec", "queue", "--preemptions", "2", "."},
		"with plain go test": {"test", "-cover"},
		"gone":               {"test", "./gone"},
	} {
		if said := interleave(t, 2, args...); !strings.Contains(strings.Join(strings.Fields(said), " "), want) {
			t.Errorf("interleave %q said %q, want %q in it", args, said, want)
		}
	}
}

func TestTestWritesAReplayThatRunsTheTestAgain(t *testing.T) {
	dir := t.TempDir()
	writeSource(t, filepath.Join(dir, "counter.go"), plainCounter)
	writeSource(t, filepath.Join(dir, "counter_test.go"), `package counter

import (
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/spec"
)

func TestCounter(t *testing.T) {
	t.Run("a (sub) test", func(t *testing.T) { harness.Check(t, spec.Counter, harness.Object(New)) })
}

func TestOrdinary(t *testing.T) {}
`)
	interleave(t, 0, "test", "-C", dir, "-run", "Ordinary", "./...")
	interleave(t, 1, "test", "-C", dir)
	if said := interleave(t, 1, "replay", onlyReplayIn(t, filepath.Join(dir, "testdata", "interleave"))); !strings.Contains(said, "write c.n = 1") {
		t.Errorf("the replay does not show the lost update:\n%s", said)
	}
}
