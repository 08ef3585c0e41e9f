package verify_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func ExampleTypes() {
	search := verify.Search{Seed: 1, Executions: new(500)}
	found := verify.Types(context.Background(), "testdata/faulty", verify.Selection{Type: "counter"}, search, nil)
	for _, result := range found.Results {
		fmt.Println(result.Type, result.Property, result.Counterexample.Methods)
	}
	// Output: counter linearizable [next]
}

func survey(t *testing.T, folder string, workers int) *verify.Findings {
	t.Helper()
	return verify.Types(t.Context(), "testdata/"+folder, verify.Selection{}, verify.Search{Seed: 1, Executions: new(1500), Workers: workers}, nil)
}

func text(results ...*reports.Result) (all string) {
	for _, result := range results {
		all += reports.Text(result, reports.TextOptions{})
	}
	return all
}

// rows returns what the tables say, by "Type.Method".
func rows(results []*reports.Result) map[string]string {
	said := map[string]string{}
	for _, result := range results {
		for _, row := range result.Methods {
			said[result.Type+"."+row.Name] += fmt.Sprintf("%s %v %s;", row.Verdict, row.With, row.Reason)
		}
	}
	return said
}

func expectRows(t *testing.T, results []*reports.Result, want map[string]string) {
	t.Helper()
	said := rows(results)
	for method, words := range want {
		if !strings.HasPrefix(said[method], words) {
			t.Errorf("%s is %q, want %q", method, said[method], words)
		}
	}
}

func TestSoundTypesRaiseNoAlarm(t *testing.T) {
	results := survey(t, "sound", 0).Results
	for _, result := range results {
		if result.Verdict != reports.OK {
			t.Error(text(result))
		}
	}
	expectRows(t, results, map[string]string{
		"Table.Put": "atomic", "Table.Keys": "atomic", "Table.All": "atomic", "Table.Each": "atomic", "Table.Close": "atomic",
		"Table.Stats": "faults-only [] it reports statistics", "Table.Reset": "not-checked [] its comment says",
		"Table.Subscribe": "not-checked [] no chan<- int", "Fair.TryAcquire": "atomic", "Handoff.Give": "atomic",
		"Dice.Roll": "faults-only [] it has a random effect", "Buffered.Sum": "faults-only [] it depends on work in the background",
		"Flight.Do": "faults-only [] it shares its work", "Retrying.Update": "atomic", "Slot.Poll": "atomic",
		"Polite.TryNext": "faults-only [] it gives up", "Polite.WithStep": "not-checked [] it sets", "Polite.Unlock": "atomic",
		"Gauge.Hit": "faults-only [] no result that is compared",
	})
	if said := text(results...); !strings.Contains(said, "What Period gave was compared only in part") {
		t.Errorf("no note owns up to the duration that Gauge returns:\n%s", said)
	}
}

func TestFaultsAreFoundReplayedAndKept(t *testing.T) {
	found := survey(t, "faulty", 2)
	var got []string
	for _, result := range found.Results {
		if result.Counterexample == nil {
			t.Fatal(text(result))
		}
		got = append(got, fmt.Sprint(result.Name, " ", result.Property, " ", result.Counterexample.Operations))
	}
	want := []string{
		"faulty.Account [Transfer] no-deadlock 2", "faulty.Expiring [Set, Get] linearizable 3", "faulty.Gate [Close] no-panic 2",
		"faulty.List race-free 2", "faulty.Mailbox [Put, Take] no-deadlock 4",
		"faulty.Registry [Add, Names] race-free 2", "faulty.Sleepy [Next] linearizable 2",
		"faulty.Store [Add] linearizable 4", "faulty.Store [Add, Put] linearizable 4", "faulty.Store [Get, Len, Put] linearizable 3",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatal(diff)
	}
	expectRows(t, found.Results, map[string]string{"Store.Add": "not-atomic [Add Put]", "Registry.Names": "racy [Add]"})
	t.Run("replay", func(t *testing.T) { expectReplay(t, "testdata/faulty", found.Results[1]) })
	t.Run("one worker", func(t *testing.T) {
		if diff := cmp.Diff(text(survey(t, "faulty", 1).Results...), text(survey(t, "faulty", 3).Results...)); diff != "" {
			t.Error(diff)
		}
	})
}

func TestSweepKeptTestsFailUntilTheFaultIsMended(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("set INTERLEAVE_SWEEP")
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/faulty")); err != nil {
		t.Fatal(err)
	}
	found := verify.Types(t.Context(), dir, verify.Selection{}, verify.Search{Seed: 1, Executions: new(1500)}, nil)
	if n, err := found.WriteTests(filepath.Join(dir, "kept_test.go")); err != nil || n != len(found.Results) {
		t.Fatalf("%d tests for %d results: %v", n, len(found.Results), err)
	}
	failing := func() (results []*reports.Result) {
		var said bytes.Buffer
		results, _, err := verify.Tests(t.Context(), dir, []string{"-count=1"}, &said, &said)
		if err != nil || len(results) < len(found.Results) {
			t.Fatalf("%v\n%s", err, &said)
		}
		return slices.DeleteFunc(results, func(r *reports.Result) bool { return r.Verdict == reports.OK })
	}
	before := failing()
	if len(before) < len(found.Results) {
		t.Fatalf("only these fail:\n%s", text(before...))
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "testdata", "interleave", "testgate*"))
	replay, err := reports.ReadReplay(slices.Max(append(paths, "")))
	if err != nil {
		t.Fatal(err)
	}
	if again, err := verify.ReplayTest(t.Context(), dir, paths[0], replay); err != nil || again.Property != "no-panic" {
		t.Errorf("the replay gave %+v, %v", again, err)
	}
	source, _ := os.ReadFile(filepath.Join(dir, "faulty.go"))
	mended := strings.Replace(string(source), "func (g *Gate) Close() {", "var mu sync.Mutex\nfunc (g *Gate) Close() { mu.Lock(); defer mu.Unlock()", 1)
	if err := os.WriteFile(filepath.Join(dir, "faulty.go"), []byte(mended), 0o644); err != nil {
		t.Fatal(err)
	}
	if after := failing(); len(after) != len(before)-1 || strings.Contains(text(after...), "TestGate") {
		t.Errorf("after the mend these fail:\n%s", text(after...))
	}
}

func TestMadeUpArgumentsReachNothingOutside(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux confines the workers")
	}
	dir := t.TempDir()
	t.Setenv("OUTSIDE_FOLDER", dir)
	for _, name := range []string{"a", "b"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("kept"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: filepath.Join(dir, "socket")})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	results := survey(t, "outside", 0).Results
	if len(results) != 3 || results[2].Verdict != reports.OK ||
		!strings.Contains(results[0].Message, "os.Remove") || !strings.Contains(results[1].Message, "reaches files") {
		t.Errorf("want two constructors refused and a pass, got\n%s", text(results...))
	}
	want := map[string]string{"Store.Next": "atomic", "Store.Save": "not-checked [] the code calls os.WriteFile"}
	for _, method := range []string{"Remove", "Log", "Find", "Dial", "Touch", "Flush"} {
		want["Store."+method] = "not-checked"
	}
	expectRows(t, results, want)
	entries, _ := os.ReadDir(dir)
	a, _ := os.ReadFile(filepath.Join(dir, "a"))
	b, _ := os.ReadFile(filepath.Join(dir, "b"))
	if len(entries) != 3 || string(a)+string(b) != "keptkept" {
		t.Errorf("the folder has %v, with %q and %q", entries, a, b)
	}
	_ = listener.SetDeadline(time.Now().Add(10 * time.Millisecond))
	if _, err := listener.Accept(); err == nil {
		t.Error("the socket was dialled")
	}
}

func TestHelpersChangeNoResult(t *testing.T) {
	run := func(workers int) string {
		search := verify.Search{Seed: 1, Executions: new(4000), Workers: workers}
		result := verify.Package(t.Context(), "../../examples/syncmap", spec.Cache, search, nil)
		result.Seconds = 0
		if result.Verdict != reports.OK {
			t.Fatal(text(result))
		}
		said, _ := json.MarshalIndent(result, "", " ")
		return string(said)
	}
	if diff := cmp.Diff(run(1), run(3)); diff != "" {
		t.Error(diff)
	}
}
