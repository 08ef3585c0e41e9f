package properties

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/spec"
)

var update = flag.Bool("update", false, "rewrite the explanations in testdata")

// TestExplanations reads lines of a spec, a property and a history, each followed by its explanation,
// indented.
func TestExplanations(t *testing.T) {
	const path = "testdata/explanations.txt"
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	own := map[string]*spec.Spec{
		"fuzzy": fuzzyCounter, "snapshot": snapshot, "own-register": parity, "bounded-queue": spec.BoundedQueue.WithSize(1),
	}
	var got strings.Builder
	for line := range strings.Lines(string(want)) {
		fields := strings.SplitN(line, " ", 3)
		if fields[0] == "" {
			continue
		}
		s := own[fields[0]]
		if s == nil {
			s = spec.Lookup(fields[0])
		}
		h := parse(t, s, fields[2])
		for i := range h.Ops {
			if fields[1] == string(Points) {
				h.Ops[i].Point = h.Ops[i].Call
			}
		}
		e := newJudge(t, s, Property(fields[1])).Explain(h)
		fmt.Fprintf(&got, "%s    %s\n    culprit %d, evidence %v, allowed %v\n", line, e.Reason, e.Culprit, e.Evidence, e.Allowed)
		for diffLine := range strings.Lines(e.Diff) {
			got.WriteString("    " + diffLine)
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(got.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(strings.ReplaceAll(string(want), "\r", ""), strings.ReplaceAll(got.String(), "\r", "")); diff != "" {
		t.Errorf("run with -update if this is meant:\n%s", diff)
	}
}

func TestLongQueueForALockIsCounted(t *testing.T) {
	notation := "A:lock[ B:lock[ " + strings.Repeat("C:lock[ D:unlock A] A:lock[ D:unlock B] B:lock[ D:unlock C] ", 30) + "A] B]"
	e := newJudge(t, spec.Mutex, Linearizable).Explain(parse(t, spec.Mutex, notation))
	if len(e.Evidence) != 2 || !strings.Contains(e.Reason, "92 operations had locked the mutex, but only 90") {
		t.Errorf("got %+v", e)
	}
}
