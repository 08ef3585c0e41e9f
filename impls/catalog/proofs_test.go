package catalog_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

// proved holds for how many processes each entry is proved that can be.
var proved = map[string]int{
	"register/unary-regular": 2, "register/unary-atomic": 2, "register/safe-bit": 2, "register/regular-bit": 2, "register/tromp": 2,
	"splitter/registers": 4, "splitter/fair-cas": 5, "splitter/fair-fai": 5,
	"renaming/fair-cas": 4, "renaming/fair-fai": 4, "renaming/grid": 3,
	"commit-adopt/two-snapshots": 3, "consensus/from-binary": 3, "consensus/bit-by-bit": 3, "consensus/copy": 3, "consensus/move": 3,
	"consensus/stack": 2, "consensus/peek-queue": 3, "consensus/double-cas": 3, "set-agreement/two": 4,
	"counter/from-modular": 3, "immediate-snapshot/levels": 2,
	"rwlock/writer-preferring": 2, "semaphore/cas": 2, "barrier/sense-reversing": 2, "exchanger/registers": 2,
	"lock/peterson": 2, "lock/dekker": 2, "lock/filter": 3, "lock/tournament": 3, "lock/burns": 3, "lock/lamport-fast": 3,
	"lock/test-and-set": 3, "lock/clh": 3, "lock/mcs": 3,
}

// briefly leaves the work to the search of states.
var briefly = harness.Executions(200)

func expectProof(t *testing.T, e catalog.Entry, options ...harness.Option) {
	t.Run(e.Name, func(t *testing.T) {
		t.Parallel()
		result := e.Run(t.Context(), append(options, harness.Prove(), briefly)...)
		expect(t, e, result)
		if want := proved[e.Name]; result.Unbounded != (want > 0) || want > 0 && result.Coverage.Processes != want {
			t.Errorf("want a proof for %d processes, got\n%s", want, reports.Text(result, reports.TextOptions{}))
		}
	})
}

func TestProvedEntries(t *testing.T) {
	for name := range proved {
		expectProof(t, entry(t, name))
	}
}

func TestSweepOtherEntriesAreNotProved(t *testing.T) {
	sweep(t)
	for _, e := range catalog.Entries() {
		if e.Verdict == reports.OK && proved[e.Name] == 0 {
			expectProof(t, e, harness.States(50_000))
		}
	}
}

func TestSweepProofsRefuteBrokenEntries(t *testing.T) {
	sweep(t)
	for _, e := range catalog.Entries() {
		if e.Verdict == reports.Violation {
			t.Run(e.Name, func(t *testing.T) {
				t.Parallel()
				expect(t, e, e.Run(t.Context(), harness.Prove(), harness.Executions(1)))
			})
		}
	}
}

var claims = []struct {
	name   string
	option harness.Option
}{
	{"deadlock-free", harness.DeadlockFree()}, {"starvation-free", harness.StarvationFree()},
	{"first-come-first-served", harness.FirstComeFirstServed()},
}

// fairness holds how many of the claims each lock meets, as the textbooks have it.
var fairness = []struct {
	name  string
	meets int
}{
	{"lock/peterson", 3}, {"lock/dekker", 2}, {"lock/filter", 2}, {"lock/tournament", 2}, {"lock/bakery", 3}, {"lock/burns", 1},
	{"lock/lamport-fast", 1}, {"lock/test-and-set", 1}, {"lock/ticket", 3}, {"lock/clh", 3}, {"lock/mcs", 3},
}

// An entry is held to the claims that it meets, so what is left to show is that it does not meet the others.
func TestLocksAreNoFairerThanTheTableSays(t *testing.T) {
	for _, lock := range fairness {
		t.Run(lock.name, func(t *testing.T) {
			t.Parallel()
			e := entry(t, lock.name)
			checked := strings.Join(e.Run(t.Context(), harness.Executions(1), harness.States(1)).Checked, " ")
			for i, claim := range claims {
				if strings.Contains(checked, claim.name) != (i < lock.meets) {
					t.Errorf("the entry is held to: %s", checked)
				}
			}
			for _, claim := range claims[lock.meets:] {
				if result := e.Run(t.Context(), claim.option, briefly); result.Verdict != reports.Violation || result.Property != claim.name {
					t.Errorf("want a violation of %s, got\n%s", claim.name, reports.Text(result, reports.TextOptions{}))
				}
			}
		})
	}
}

func fairnessTable() string {
	var table strings.Builder
	table.WriteString("\n## Fairness of the locks\n\nA \"yes\" is [proved](proofs.md#fairness), unless it is marked as bounded. A \"no\" has a counterexample.\n\n")
	fmt.Fprintf(&table, "| lock | %s | %s | %s |\n|---|---|---|---|\n", claims[0].name, claims[1].name, claims[2].name)
	for _, lock := range fairness {
		fmt.Fprintf(&table, "| `%s` |", lock.name)
		for i := range claims {
			switch {
			case i >= lock.meets:
				table.WriteString(" no |")
			case proved[lock.name] > 0:
				table.WriteString(" yes |")
			default:
				table.WriteString(" yes, bounded |")
			}
		}
		table.WriteString("\n")
	}
	return table.String()
}

func TestLoopsThatDoNotFitAreRefused(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		change func(*reports.ReplayLoop)
		want   reports.Verdict
	}{
		"as stored":        {func(*reports.ReplayLoop) {}, reports.Violation},
		"no turns":         {func(l *reports.ReplayLoop) { l.Turns = 0 }, reports.Error},
		"too many turns":   {func(l *reports.ReplayLoop) { l.Turns = 99 }, reports.Error},
		"too many calls":   {func(l *reports.ReplayLoop) { l.Calls[0] = 99 }, reports.Error},
		"too few lists":    {func(l *reports.ReplayLoop) { l.Calls = nil }, reports.Error},
		"negative choices": {func(l *reports.ReplayLoop) { l.Choices = -1 }, reports.Error},
		"endless rounds":   {func(l *reports.ReplayLoop) { l.Rounds = 1 << 30 }, reports.Error},
		"one round":        {func(l *reports.ReplayLoop) { l.Rounds = 1 }, reports.Error},
		"another loop":     {func(l *reports.ReplayLoop) { l.Turns = 1 }, reports.Inconclusive},
	} {
		stored, err := reports.ReadReplay("testdata/v1-loops/lock-test-and-set-as-starvation-free.replay.json")
		if err != nil {
			t.Fatal(err)
		}
		c.change(stored.Loop)
		if result := entry(t, stored.Name).Replay(t.Context(), stored); result.Verdict != c.want {
			t.Errorf("%s:\n%s", name, reports.Text(result, reports.TextOptions{}))
		}
	}
}
