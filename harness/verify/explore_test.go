package verify

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/testbody"
	"github.com/interleave/interleave/reports"
)

const bodies = "testdata/bodies"

func ExampleExplore() {
	err := Explore(context.Background(), bodies, nil, Exploration{Run: "TestLockOrder"}, func(result *reports.Result) {
		fmt.Println(result.Name, result.Verdict, result.Property)
	})
	fmt.Println(err)
	// Output:
	// TestLockOrder violation no-deadlock
	// <nil>
}

// A wish is a test's verdict, or the property that it breaks, and what its report must say.
type wish struct {
	verdict string
	says    []string
}

func wishesInComments(t testing.TB, dir string) map[string]wish {
	t.Helper()
	comment, quotation := regexp.MustCompile(`(?m)^// ([a-z-]+)(.*)\nfunc (Test\w+)`), regexp.MustCompile(`"(\\.|[^"\\])*"`)
	wishes := map[string]wish{}
	paths, _ := filepath.Glob(filepath.Join(dir, "*_test.go"))
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range comment.FindAllStringSubmatch(string(source), -1) {
			w := wish{verdict: match[1]}
			for _, quoted := range quotation.FindAllString(match[2], -1) {
				text, _ := strconv.Unquote(quoted)
				w.says = append(w.says, text)
			}
			wishes[match[3]] = w
		}
	}
	return wishes
}

func verdictOf(result *reports.Result) string {
	if result.Verdict == reports.Violation {
		return result.Property
	}
	return string(result.Verdict)
}

// wantVerdicts searches the tests. Explore itself replays each violation in a new process.
func wantVerdicts(t *testing.T, dir string, e Exploration, wishes map[string]wish) map[string]*reports.Result {
	t.Helper()
	results := map[string]*reports.Result{}
	err := Explore(t.Context(), dir, nil, e, func(result *reports.Result) {
		results[result.Name] = result
		text, want := reports.Text(result, reports.TextOptions{}), wishes[result.Name]
		if verdictOf(result) != want.verdict {
			t.Errorf("seed %d: want %s, but\n%s", e.Seed, want.verdict, text)
			return
		}
		for _, words := range want.says {
			if !strings.Contains(strings.Join(strings.Fields(text), " "), strings.Join(strings.Fields(words), " ")) {
				t.Errorf("seed %d: the report lacks %q:\n%s", e.Seed, words, text)
			}
		}
		if strings.Contains(text, "operation") || strings.Contains(text, "linearizable") {
			t.Errorf("the report has words for objects:\n%s", text)
		}
	})
	if err != nil || len(results) != len(wishes) {
		t.Fatalf("%d of %d tests were searched: %v", len(results), len(wishes), err)
	}
	return results
}

// slowBodies loop for millions of steps, or are hard to find.
var slowBodies = regexp.MustCompile(`Hundreds|Narrow|WorkersLoop|FlagIsLost|BlockedBeside|WarmUp|AWhile|LongWork|MuchLater|PollBusily`)

func TestBodiesGetTheirVerdicts(t *testing.T) {
	wishes, names := wishesInComments(t, bodies), []string(nil)
	for name := range wishes {
		if slowBodies.MatchString(name) {
			delete(wishes, name)
		} else {
			names = append(names, "^"+name+"$")
		}
	}
	results := wantVerdicts(t, bodies, Exploration{Seed: 1, Executions: 300, Run: strings.Join(names, "|")}, wishes)
	if runs := results["TestSequential"].Executions; runs != 1 {
		t.Errorf("a test with no concurrency ran %d times", runs)
	}
	found := results["TestLostUpdate"].Counterexample
	if found == nil {
		return
	}
	if len(found.Story) != 1 || found.Switches != 4 {
		t.Errorf("the lost update has %d preemptions in %d switches, and needs 1 in 4", len(found.Story), found.Switches)
	}
}

// The file is a sample of the format, and is never written again.
func TestStoredReplayOfBodyRunsOnceAndShowsItsViolation(t *testing.T) {
	replay, err := reports.ReadReplay(filepath.Join(bodies, "stranded.replay.json"))
	if err != nil {
		t.Fatal(err)
	}
	result, err := ReplayExplored(t.Context(), bodies, replay)
	if err != nil {
		t.Fatal(err)
	}
	if text := reports.Text(result, reports.TextOptions{}); verdictOf(result) != "no-leak" || result.Executions != 1 || strings.Contains(text, "diverged") {
		t.Error(text)
	}
}

func TestExploreFromTest(t *testing.T) {
	t.Setenv("INTERLEAVE_OUT", t.TempDir())
	var said bytes.Buffer
	results, _, err := Tests(t.Context(), bodies, []string{"-v", "-short", "-run=TestExplore"}, &said, &said)
	wishes := wishesInComments(t, bodies)
	if err != nil || len(results) != 4 || !strings.Contains(said.String(), "--- PASS: TestExploreObjectsForLeaks") {
		t.Fatalf("%d results, %v\n%s", len(results), err, &said)
	}
	for _, result := range results {
		if verdictOf(result) != wishes[result.Name].verdict {
			t.Errorf("want %s, but\n%s", wishes[result.Name].verdict, reports.Text(result, reports.TextOptions{}))
		}
	}
}

func skipUnlessSweeping(t *testing.T) {
	t.Helper()
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("set INTERLEAVE_SWEEP to run it")
	}
}

func TestSweepBodiesAtFullBudget(t *testing.T) {
	skipUnlessSweeping(t)
	wantVerdicts(t, bodies, Exploration{Seed: 2}, wishesInComments(t, bodies))
}

func TestSweepBodiesExhaustively(t *testing.T) {
	skipUnlessSweeping(t)
	wantVerdicts(t, bodies, Exploration{Exhaustive: true, Run: "SleepThenSignal|ThatPanics|ThreeNarrow|BetweenReturn"}, map[string]wish{
		"TestSleepThenSignal": {"ok", []string{"in all schedules"}}, "TestWatchdogThatPanics": {"ok", []string{"in all schedules"}},
		"TestParallelSubtestsComeBetweenReturnAndCleanup": {"ok", []string{"in all schedules"}}, "TestThreeNarrowWindows": {verdict: "assertion"},
	})
}

func TestSweepTestifyAndGoleak(t *testing.T) {
	skipUnlessSweeping(t)
	const dir = "testdata/helpers"
	wantVerdicts(t, dir, Exploration{Seed: 1, Executions: 300}, wishesInComments(t, dir))
}

func TestSharedTestsGetTheirVerdicts(t *testing.T) {
	shared := os.Getenv("INTERLEAVE_SHARED")
	if shared == "" {
		t.Skip("INTERLEAVE_SHARED names no folder")
	}
	dir := filepath.Join(shared, "cases", "tests")
	table, err := os.ReadFile(filepath.Join(dir, "verdicts.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	wishes := map[string]wish{}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Fields(row)
		wishes[fields[0]] = wish{verdict: fields[1]}
		if fields[1] == string(reports.Violation) {
			wishes[fields[0]] = wish{verdict: fields[2]}
		}
	}
	for seed := range uint64(10) {
		wantVerdicts(t, dir, Exploration{Seed: seed + 1}, wishes)
	}
}

// BenchmarkManners compares the ways of sampling by how soon they find the bugs that need a rare schedule.
func BenchmarkManners(b *testing.B) {
	err := build.Tests(b.Context(), build.Suite{Dir: bodies}, func(pkgs []*build.TestPackage) error {
		binary, err := compileTests(b.Context(), pkgs[0], false)
		if err != nil {
			return err
		}
		for _, manners := range []struct {
			name string
			list []strategy.Manner
		}{
			{"walk", []strategy.Manner{strategy.Walk}}, {"delay", []strategy.Manner{strategy.Delay}}, {"PCT", []strategy.Manner{strategy.PCT}},
			{"POS", []strategy.Manner{strategy.POS}}, {"focus", []strategy.Manner{strategy.Focus}},
			{"all-but-POS", slices.DeleteFunc(slices.Clone(strategy.Manners), func(m strategy.Manner) bool { return m == strategy.POS })},
			{"all", strategy.Manners},
		} {
			b.Run(manners.name, func(b *testing.B) { measureManners(b, binary, manners.list) })
		}
		return nil
	})
	if err != nil {
		b.Fatal(err)
	}
}

// measureManners reports the geometric mean of the executions that small bugs take, and how often one among hundreds of
// goroutines is found.
func measureManners(b *testing.B, binary *testBinary, manners []strategy.Manner) {
	const seeds, seedsAmongHundreds = 10, 3
	search := func(name string, seed uint64, executions int) *reports.Result {
		e := Exploration{Seed: seed + 1, Executions: executions, manners: manners}
		request, _ := json.Marshal(e.request(binary.TestPackage))
		return binary.run(b.Context(), "Test"+name, testbody.RequestVariable+"="+string(request))
	}
	small := strings.Fields("LostUpdate ThreeNarrowWindows LockOrder ReadLockTwiceAroundWriter TickWinsAgainstStop SendAfterClose TimeoutStrandsWorker")
	logs, missed, found := 0.0, 0, 0
	for _, name := range small {
		for seed := range uint64(seeds) {
			result := search(name, seed, 2000)
			logs += math.Log(float64(result.Executions))
			if result.Verdict != reports.Violation {
				missed++
			}
		}
	}
	for seed := range uint64(seedsAmongHundreds) {
		if search("LostUpdateAmongHundreds", seed, 0).Verdict == reports.Violation {
			found++
		}
	}
	b.ReportMetric(math.Exp(logs/float64(seeds*len(small))), "executions/bug")
	b.ReportMetric(float64(missed), "missed")
	b.ReportMetric(float64(found), "found-among-hundreds")
}
