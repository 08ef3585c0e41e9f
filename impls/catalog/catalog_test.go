package catalog_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls"
	"github.com/interleave/interleave/impls/agreement"
	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/impls/stm"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

var seeds = flag.Uint64("seeds", releasedSeeds, "on how many seeds the sweep checks every entry")

// smallest holds the processes and operations of each broken entry's smallest counterexample.
var smallest = map[string]string{
	"register/zero-clearing-writer": "2/2", "register/clear-before-set": "2/2", "register/clear-upward": "2/4",
	"register/unary-regular-as-atomic": "2/3", "register/unary-scan-up-only": "2/5",
	"register/timestamp-two-readers": "3/3", "register/multi-reader-no-write-back": "3/3",
	"register/regular-bit-always-writes": "2/2", "register/tromp-no-line-6": "2/4",
	"register/fault-tolerant-two-readers": "3/3",

	"splitter/no-recheck": "2/2", "splitter/fair-cas-few-arrive": "3/3", "renaming/plain-splitters": "2/2",

	"snapshot/single-collect": "3/3", "snapshot/no-helping": "2/3", "snapshot/borrows-early": "2/3",
	"snapshot/adaptive-as-printed": "2/2", "snapshot/adaptive-shifting-collect": "2/4",
	"snapshot/adaptive-obtain-spins": "1/1", "snapshot/adaptive-first-update-only": "1/3", "snapshot/adaptive-fai": "1/1",

	"commit-adopt/one-round": "2/2", "consensus/from-binary-as-printed": "1/1", "consensus/stack-three": "3/3",
	"consensus/pairwise-cas": "3/3", "consensus/double-cas-as-printed": "2/2", "consensus/from-set-agreement": "2/2",

	"counter/flag-first": "2/2", "counter/read-swapped": "2/2",
	"casn/as-printed": "1/1", "stm/casn-as-printed": "2/2", "stm/no-read-validation": "2/2",

	"queue/reserve-then-store": "2/3", "queue/herlihy-wing-one-pass": "2/4",
	"queue/herlihy-wing-point-at-reserve": "2/3", "queue/herlihy-wing-point-at-store": "2/3",

	"rwlock/late-claim": "2/2", "rwlock/exclusive": "2/2", "semaphore/check-then-take": "2/3", "barrier/late-reset": "2/4",
	"exchanger/withdrawing": "2/2", "deque/uncontested": "2/3", "max-register/switch-first": "2/2",
	"immediate-snapshot/double-collect": "3/3",

	"lock/peterson-swapped": "2/2", "lock/dekker-no-turn": "2/2", "lock/filter-one-level": "3/3", "lock/filter-as-first-come": "3/3",
	"lock/tournament-upward-release": "3/4", "lock/bakery-no-choosing": "2/2", "lock/burns-flag-stays-up": "2/2",
	"lock/lamport-fast-no-wait": "2/2", "lock/test-then-set": "2/2", "lock/test-and-set-as-starvation-free": "2/4",
	"lock/ticket-skips": "2/3", "lock/clh-reuses-node": "1/3", "lock/mcs-no-wait-for-link": "2/3",
}

func entry(t testing.TB, name string) catalog.Entry {
	t.Helper()
	e, ok := catalog.Lookup(name)
	if !ok {
		t.Fatalf("there is no entry %s", name)
	}
	return e
}

// expect holds a result to the entry's verdict and size, and replays it from its file.
func expect(t *testing.T, e catalog.Entry, result *reports.Result) {
	t.Helper()
	if result.Verdict != e.Verdict || result.Property != e.Property {
		t.Fatalf("want %s (%s), got\n%s", e.Verdict, e.Property, reports.Text(result, reports.TextOptions{}))
	}
	c := result.Counterexample
	if e.Verdict == reports.OK {
		return
	}
	provable := e.Property != "starvation-free" // no search proves a loop minimal that has calls in it
	if size := fmt.Sprintf("%d/%d", c.Processes, c.Operations); size != smallest[e.Name] || c.Minimal != provable {
		t.Fatalf("seed %d: the size is %s, minimal = %t; want %s", result.Seed, size, c.Minimal, smallest[e.Name])
	}
	for _, step := range c.Steps {
		if want := impls.Line(step.Source.File, step.Source.Line); want == "" || !strings.Contains(want, ".") {
			t.Fatalf("step %d is at %+v, which is no access in an algorithm", step.Number, step.Source)
		}
	}
	path, err := reports.WriteReplay(t.TempDir(), result)
	if err != nil {
		t.Fatal(err)
	}
	stored, err := reports.ReadReplay(path)
	if err != nil {
		t.Fatal(err)
	}
	again := e.Replay(t.Context(), stored)
	if again.Verdict != reports.Violation || again.Property != result.Property || len(again.Notes) > 0 {
		t.Fatalf("seed %d: the replay gave\n%s", result.Seed, reports.Text(again, reports.TextOptions{}))
	}
	if diff := cmp.Diff(c.Steps, again.Counterexample.Steps); diff != "" {
		t.Fatalf("seed %d: the replay took other steps:\n%s", result.Seed, diff)
	}
}

func sweep(t *testing.T) {
	t.Helper()
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
}

var defaultRuns sync.Map

// defaultRun returns a copy of a broken entry's result with seed 1, which several tests share.
func defaultRun(t *testing.T, e catalog.Entry) *reports.Result {
	t.Helper()
	run, _ := defaultRuns.LoadOrStore(e.Name, sync.OnceValue(func() *reports.Result { return e.Run(context.Background()) }))
	result := *run.(func() *reports.Result)()
	if result.Counterexample == nil {
		t.Fatal(reports.Text(&result, reports.TextOptions{}))
	}
	result.Counterexample = new(*result.Counterexample)
	return &result
}

// TestProperty, at the root, checks that the other entries pass.
func TestEveryBrokenEntry(t *testing.T) {
	if n := len(catalog.Entries()); n != 106 {
		t.Errorf("there are %d entries, want 106", n)
	}
	digests := releasedDigests(t)
	for _, e := range catalog.Entries() {
		if e.Verdict == reports.OK {
			continue
		}
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			result := defaultRun(t, e)
			expectAsReleased(t, digests, result)
			expect(t, e, result)
		})
	}
}

func TestSweepEveryEntryOnSeveralSeeds(t *testing.T) {
	sweep(t)
	digests := releasedDigests(t)
	for _, e := range catalog.Entries() {
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			for seed := range *seeds {
				result := e.Run(t.Context(), harness.Seed(1+seed))
				expectAsReleased(t, digests, result)
				expect(t, e, result)
			}
		})
	}
}

func exhaust(t *testing.T, e catalog.Entry) {
	t.Run(e.Name, func(t *testing.T) {
		t.Parallel()
		result := e.Run(t.Context(), harness.Exhaustive())
		expect(t, e, result)
		if result.Exhaustive != (e.Verdict == reports.OK) {
			t.Errorf("exhaustive = %t", result.Exhaustive)
		}
	})
}

func TestSomeEntriesExhaustively(t *testing.T) {
	for _, name := range []string{"register/unary-atomic", "register/tromp-no-line-6", "splitter/registers", "queue/reserve-then-store"} {
		exhaust(t, entry(t, name))
	}
}

func TestSweepEveryEntryExhaustively(t *testing.T) {
	sweep(t)
	for _, e := range catalog.Entries() {
		exhaust(t, e)
	}
}

func TestSweepHundredSeeds(t *testing.T) {
	sweep(t)
	for _, name := range []string{"register/zero-clearing-writer", "register/timestamp-two-readers", "queue/reserve-then-store"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(100) {
				expect(t, entry(t, name), entry(t, name).Run(t.Context(), harness.Seed(seed)))
			}
		})
	}
}

func TestWorkersChangeNothingAndLeaveNothing(t *testing.T) {
	compareWorkers(t, "stm/casn-as-printed", "queue/herlihy-wing")
}

func TestSweepWorkersOnLongSearches(t *testing.T) {
	sweep(t)
	compareWorkers(t, "snapshot/adaptive-shifting-collect", "renaming/grid")
}

func compareWorkers(t *testing.T, names ...string) {
	t.Helper()
	before := runtime.NumGoroutine()
	for _, name := range names {
		var results []*reports.Result
		for _, workers := range []int{1, 5} {
			result := entry(t, name).Run(t.Context(), harness.Seed(7), harness.Workers(workers), harness.TestFlags(t))
			result.Seconds, result.Model = 0, nil
			results = append(results, result)
		}
		if diff := cmp.Diff(results[0], results[1]); diff != "" {
			t.Errorf("%s differs between one worker and five:\n%s", name, diff)
		}
	}
	// A goroutine may still be on its way out.
	for tries := 0; runtime.NumGoroutine() > before && tries < 1000; tries++ {
		time.Sleep(10 * time.Millisecond)
	}
	if after := runtime.NumGoroutine(); after > before {
		t.Errorf("there were %d goroutines, and now there are %d", before, after)
	}
}

func TestImplementationsCompose(t *testing.T) {
	t.Parallel()
	harness.Check(t, spec.CommitAdopt, harness.Algorithm(agreement.NewCommitAdoptOnRegisters), harness.Allow(mem.Registers),
		harness.SingleWriter(), harness.WaitFree(func(n, _ int) int { return 4*n*(n+1) + 2 }))
	harness.Check(t, spec.CASn, harness.Algorithm(stm.NewCASnOnSTM), harness.Allow(mem.CASns), harness.LockFree())
}

// The entries that are broken in one respect only are right in the others.
func TestWhatBrokenEntriesStillDo(t *testing.T) {
	t.Parallel()
	noHelping, fai := entry(t, "snapshot/no-helping"), entry(t, "snapshot/adaptive-fai")
	harness.Check(t, noHelping.Spec, noHelping.Subject, harness.LockFree())
	harness.Check(t, fai.Spec, fai.Subject, harness.Allow(mem.Registers, mem.FetchAndIncrements))
	for _, name := range []string{"queue/herlihy-wing-point-at-reserve", "queue/herlihy-wing-point-at-store"} {
		harness.Check(t, spec.Queue, entry(t, name).Subject)
	}
}

func TestTwoReadersTakeAFailure(t *testing.T) {
	t.Parallel()
	steps := defaultRun(t, entry(t, "register/fault-tolerant-two-readers")).Counterexample.Steps
	if !slices.ContainsFunc(steps, func(s reports.Step) bool { return s.Kind == reports.Failure }) {
		t.Errorf("no register fails in %v", steps)
	}
}

// The files are as the first release wrote them. Never write them again.
func TestStoredReplaysStillReplay(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("testdata/v*/*.replay.json")
	if err != nil || len(paths) == 0 {
		t.Fatal("no stored replays", err)
	}
	for _, path := range paths {
		stored, err := reports.ReadReplay(path)
		if err != nil {
			t.Fatal(err)
		}
		result := entry(t, stored.Name).Replay(t.Context(), stored)
		if result.Verdict != reports.Violation || result.Property != stored.Property || len(result.Notes) > 0 {
			t.Errorf("%s:\n%s", path, reports.Text(result, reports.TextOptions{}))
		}
	}
}
