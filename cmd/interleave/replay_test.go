package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/reports"
)

// The replays in testdata/v1 are as the first release wrote them, with `verify --seed 3` and with `test`, for the
// counters in testdata/v1/subjects. Never write them again.
const storedSubjects = "testdata/v1/subjects"

func storedReplays(t *testing.T, origin string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", "v1", origin, "*.replay.json"))
	if err != nil || len(paths) == 0 {
		t.Fatal("no stored replays", err)
	}
	return paths
}

// expectStoredViolation has the command repeat a stored replay.
func expectStoredViolation(t *testing.T, dir, path string) {
	t.Helper()
	stored, err := reports.ReadReplay(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("SUBJECT", strings.TrimSuffix(filepath.Base(path), ".replay.json"))
	var result reports.Result
	if err := json.Unmarshal([]byte(interleave(t, 1, "replay", "--json", "--dir", dir, path)), &result); err != nil {
		t.Fatal(err)
	}
	if result.Property != stored.Property || result.Coverage.Mode != reports.Replayed {
		t.Errorf("want a replayed violation of %s, got %s", stored.Property, reports.Text(&result, reports.TextOptions{}))
	}
}

// One build repeats every file. The command, which builds for each, is given one of each origin.
func TestStoredReplaysOfPlainGo(t *testing.T) {
	said := interleave(t, 0, "test", "-count=1", "-v", "./testdata/v1")
	want := len(storedReplays(t, "verify")) + len(storedReplays(t, "test"))
	if got := strings.Count(said, "--- PASS: TestReplays/"); got != want {
		t.Errorf("%d of %d replays were repeated:\n%s", got, want, said)
	}
	expectStoredViolation(t, storedSubjects, "testdata/v1/verify/racewaived.replay.json")
	expectStoredViolation(t, storedSubjects, "testdata/v1/test/timer.replay.json")
}

func TestSweepStoredReplaysThroughTheCommand(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	for _, path := range storedReplays(t, "*") {
		t.Run(path, func(t *testing.T) { expectStoredViolation(t, storedSubjects, path) })
	}
	// These were written with the second revision of the model, by each command that runs plain Go.
	for _, origin := range []string{"verify", "type", "explore"} {
		t.Run(origin, func(t *testing.T) {
			expectStoredViolation(t, "testdata/model2", "testdata/model2/"+origin+".replay.json")
		})
	}
}
