package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

// interleave runs the command, and fails the test unless it ends with the given status.
func interleave(t *testing.T, want int, args ...string) (output string) {
	t.Helper()
	var both strings.Builder
	if got := execute(t.Context(), args, strings.NewReader(""), &both, &both); got != want {
		t.Fatalf("interleave %q ended with status %d, want %d:\n%s", args, got, want, &both)
	}
	return both.String()
}

func TestRunWritesAReplayThatRepeatsTheViolation(t *testing.T) {
	out := t.TempDir()
	var result reports.Result
	if err := json.Unmarshal([]byte(interleave(t, 0, "run", "queue/reserve-then-store", "--seed", "5", "--json", "--out", out)), &result); err != nil {
		t.Fatal(err)
	}
	if c := result.Counterexample; result.Version != 1 || result.Verdict != "violation" || result.Property != "linearizable" ||
		result.Executions == 0 || c.Processes != 2 || c.Operations != 3 || !c.Minimal {
		t.Fatalf("got %+v", result)
	}
	if _, err := os.Stat(filepath.Join(out, "index.html")); err != nil {
		t.Error(err)
	}
	path := filepath.Join(out, "queue-reserve-then-store.replay.json")
	if text := interleave(t, 1, "replay", path); !strings.Contains(text, "Dequeue() = empty") {
		t.Error(text)
	}
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for status, edit := range map[int][2]string{
		2: {"queue/reserve-then-store", "queue/gone"},
		3: {"queue/reserve-then-store", "queue/herlihy-wing-one-pass"},
	} {
		if err := os.WriteFile(path, []byte(strings.ReplaceAll(string(stored), edit[0], edit[1])), 0o600); err != nil {
			t.Fatal(err)
		}
		interleave(t, status, "replay", path)
	}
}

func TestRunStatuses(t *testing.T) {
	for words, c := range map[string]struct {
		status int
		args   string
	}{
		"3 of 3 entries":                         {0, "run counter"},
		"Exhausted":                              {0, "run splitter/fair-fai --exhaustive"},
		"budget":                                 {3, "run splitter/registers --exhaustive --executions 5"},
		"queue/reserve-then-store passed":        {1, "run queue/reserve-then-store --processes 1"},
		"Did you mean queue/reserve-then-store?": {2, "run queue/reserve-than-store"},
		"Did you mean register/tromp,":           {2, "run tromp"},
		"interleave list":                        {2, "run zzzzzzzz"},
		"add --exhaustive":                       {2, "run counter --preemptions 1"},
		"such as 2/4":                            {2, "run counter --shard 5/4"},
		"must be at least 1":                     {2, "run counter --executions 0"},
		"run --help":                             {2, "run --seed x"},
		"no-such-file":                           {2, "replay no-such-file"},
		"interleave version":                     {0, "--version"},
		"complete":                               {0, "completion bash"},
	} {
		if text := interleave(t, c.status, strings.Fields(c.args)...); !strings.Contains(strings.ToLower(text), strings.ToLower(words)) {
			t.Errorf("interleave %s does not say %q:\n%s", c.args, words, text)
		}
	}
}

func TestInterruptedRunSaysWhatIsKnown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out strings.Builder
	if status := execute(ctx, []string{"run", "counter"}, nil, &out, &out); status != 3 || !strings.Contains(out.String(), "2 more entries not run") {
		t.Errorf("status %d:\n%s", status, &out)
	}
}

func TestListHasALineForEachEntry(t *testing.T) {
	plain, asJSON, entries := interleave(t, 0, "list"), interleave(t, 0, "list", "--json"), len(catalog.Entries())
	if strings.Count(plain, "\n") != 1+entries || strings.Count(asJSON, `{"version":1,"name":`) != entries {
		t.Error(plain, asJSON)
	}
}
