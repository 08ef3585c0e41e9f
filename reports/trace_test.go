package reports_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/interleave/interleave/reports"
)

// failedTest has 50 dull steps in one call, between the two that matter.
func failedTest() *reports.Result {
	at := func(thread, access string, line int, functions ...string) reports.Step {
		step := reports.Step{Thread: thread, Op: -1, Access: access, Source: reports.Source{File: "m.go", Line: line, Code: "line " + fmt.Sprint(line)}}
		for _, function := range functions {
			step.Stack = append(step.Stack, reports.Frame{Function: function, File: "m.go", Line: 1})
		}
		return step
	}
	steps := []reports.Step{at("g1", "table.Load() = #1", 2, "store")}
	for i := range 50 {
		steps = append(steps, at("g2", fmt.Sprintf("chores.Add(1) = %d", i), 9, "resize", "chore<b>"))
	}
	steps = append(steps, at("g2", "table.Store(#2)", 7, "resize"), at("g1", "cell.Store(1)", 3, "store"))
	for i := range steps {
		steps[i].Number, steps[i].Time, steps[i].Conflict = i+1, int64(i+1), strings.HasPrefix(steps[i].Access, "table")
	}
	return &reports.Result{
		Name: "TestResize", Verdict: reports.Violation, Property: "no-deadlock", Test: &reports.Test{Package: "example.com/m"},
		Counterexample: &reports.Counterexample{
			Reason: "It is lost.", Steps: steps, Output: "said \x1b[31m<i>",
			Story:     []reports.Switch{{Text: "g1 stopped in store.", Lines: []reports.Source{steps[0].Source}}},
			Functions: []reports.Function{{Name: "store", File: "m.go", Line: 1, Code: []string{"func store() {", "\tline 2", "\tline 3", "}"}}},
		},
	}
}

func TestTextFoldsCallsWithoutSwitchOrConflict(t *testing.T) {
	const want = `TestResize deadlocks

It is lost.

g1 stopped in store.
      m.go:2  line 2

  step  by  call or access           source
        g1  store
> 1           table.Load() = #1      m.go:2
        g2  resize
              chore<b> ... 50 steps
> 52          table.Store(#2)        m.go:7
        g1  store
  53          cell.Store(1)          m.go:3
> marks steps of different goroutines that meet at one variable

Output:
  said \x1b[31m<i>

Package: example.com/m
`
	if got := reports.Text(failedTest(), reports.TextOptions{}); got != want {
		t.Errorf("the report is\n%s", got)
	}
}

func TestPageOfTestHasLanesAndWholeFunctions(t *testing.T) {
	var page strings.Builder
	if err := reports.HTML(&page, reports.Page{Results: []*reports.Result{failedTest()}}); err != nil {
		t.Fatal(err)
	}
	_, body, _ := strings.Cut(page.String(), "<main>")
	body, _, _ = strings.Cut(body, "</main>")
	for _, want := range []string{"The steps of 2 goroutines", "func store() {", "chore&lt;b&gt; <button", "the test waits"} {
		if !strings.Contains(body, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for _, unwanted := range []string{"<i>", "Process", "an operation", "linearizable", "Base objects"} {
		if strings.Contains(body, unwanted) {
			t.Errorf("the page has %q", unwanted)
		}
	}
}

func TestTestsOfOneNameHaveFilesOfTheirOwn(t *testing.T) {
	dir, paths := t.TempDir(), map[string]bool{}
	for _, pkg := range []string{"example.com/a", "example.com/b"} {
		result := failedTest()
		result.Test.Package, result.Counterexample.Replay = pkg, &reports.Replay{}
		path, err := reports.WriteReplay(dir, result)
		if err != nil || paths[path] {
			t.Errorf("%s was written twice, or %v", path, err)
		}
		paths[path] = true
	}
}
