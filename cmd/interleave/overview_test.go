package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

func TestRunWithNoNamesGivesAnOverview(t *testing.T) {
	// The budget is enough for the featured entries, and lets some of the other broken ones through.
	said := interleave(t, 1, "run", "--executions", "400")
	for _, want := range []string{"\nregister/timestamp-two-readers is not linearizable", "\nUNEXPECTED ", "\nFAMILY ", "interleave list"} {
		if !strings.Contains(said, want) {
			t.Errorf("there is no %q in:\n%s", want, said)
		}
	}
	if !strings.HasPrefix(said, "register/zero-clearing-writer is not") || strings.Count(said, "step  process") != 2 {
		t.Errorf("want just the two counterexamples:\n%s", said)
	}
	for _, entry := range catalog.Entries() {
		name, _, _ := strings.Cut(entry.Name, "/")
		if strings.Count(said, "\n"+name+"  ") != 1 {
			t.Fatalf("want one row for %s in:\n%s", name, said)
		}
	}
}

func TestRunWithNoNamesKeepsItsOtherForms(t *testing.T) {
	for flag, eachEntry := range map[string]string{"--json": `{"version":1,`, "--junit=-": "<testcase ", "--brief": "expected  "} {
		var said strings.Builder
		execute(t.Context(), []string{"run", "--executions", "1", flag}, nil, &said, &said)
		text := strings.ToLower(said.String())
		if got, want := strings.Count(text, eachEntry), len(catalog.Entries()); got != want || strings.Contains(said.String(), "FAMILY") {
			t.Errorf("%s shows %d entries, want %d and no table:\n%.2000s", flag, got, want, &said)
		}
	}
}

func TestFamilyTable(t *testing.T) {
	var results []*reports.Result
	for i, r := range []struct {
		family        string
		got, expected reports.Verdict
	}{
		{"new-lock", reports.OK, reports.OK}, {"queue", reports.Inconclusive, reports.OK},
		{"new-lock", reports.Violation, reports.Violation}, {"new-lock", reports.OK, reports.Violation},
	} {
		results = append(results, &reports.Result{Name: fmt.Sprint(r.family, "/", i), Verdict: r.got, Expected: r.expected})
	}
	const want = `FAMILY    OK  VIOLATION  INCONCLUSIVE  AS CATALOGUED
new-lock  2   1          0             2 of 3
queue     0   0          1             0 of 1
`
	if got := familyTable(results); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
