package reports

import (
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/interleave/interleave/reports/internal/plain"
)

var ownEscapes = regexp.MustCompile("\x1b\\[[0-9;]+m")

// checkText checks what holds for every report, whatever is in the result.
func checkText(t interface{ Fatalf(string, ...any) }, r *Result) {
	for _, brief := range []bool{false, true} {
		text := Text(r, TextOptions{Brief: brief})
		if colored := Text(r, TextOptions{Brief: brief, Color: true}); ownEscapes.ReplaceAllString(colored, "") != text {
			t.Fatalf("colour changes the words:\n%s\n%s", text, colored)
		}
		if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) && !plain.Joins(r) }) {
			t.Fatalf("a terminal could act on %q", text)
		}
		for line := range strings.SplitSeq(text, "\n") {
			if plain.Cells(line) > 100 && !strings.HasPrefix(line, "Replay: ") {
				t.Fatalf("a line has %d columns:\n%s", plain.Cells(line), line)
			}
		}
	}
}

func TestTextFitsAndStaysText(t *testing.T) {
	for _, r := range samples() {
		checkText(t, r)
	}
	rapid.Check(t, func(t *rapid.T) { checkText(t, anyResult(t)) })
}

func TestHeadlines(t *testing.T) {
	for property, want := range map[string]string{
		"sequential":        "x is not sequentially consistent\n",
		"no-panic":          "x panics\n",
		"race-free":         "x has a data race\n",
		"agreement":         "x violates agreement\n",
		"at most one stops": "x violates the condition \"at most one stops\"\n",
		"":                  "x violates its specification\n",
	} {
		if got := Text(&Result{Name: "x", Verdict: Violation, Property: property}, TextOptions{}); got != want {
			t.Errorf("%q: got %q, want %q", property, got, want)
		}
	}
}

func TestPassClaimsNoMoreThanWasCovered(t *testing.T) {
	two := 2
	for _, c := range []struct {
		coverage   Coverage
		exhaustive bool
		want       string
	}{
		{Coverage{Mode: Sampled}, false, "x passed (linearizable in 9 sampled executions)"},
		{Coverage{Mode: Exhausted}, false, "x passed (linearizable in 9 sampled executions)"},
		{Coverage{Mode: Exhausted, Processes: 2, Operations: 3}, true, "x passed (linearizable in all schedules up to 2 processes, 3 operations)"},
		{Coverage{Mode: Exhausted, Preemptions: &two}, true, "x passed (linearizable in all schedules of up to 2 preemptions)"},
		{Coverage{Mode: Goroutines}, false, "x passed (linearizable in 9 runs on real goroutines)"},
		{Coverage{Mode: Replayed}, false, "x passed (linearizable in the replayed execution)"},
		{Coverage{Mode: Recorded, Processes: 1, Operations: 1000}, true, "x is linearizable (1 process, 1,000 operations)"},
	} {
		r := &Result{Name: "x", Verdict: OK, Property: "linearizable", Executions: 9, Exhaustive: c.exhaustive, Coverage: &c.coverage}
		if got := Text(r, TextOptions{Brief: true}); got != c.want+"\n" {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestRecordedHistories(t *testing.T) {
	long := queueSample()
	long.Coverage = &Coverage{Mode: Recorded, Operations: 5000}
	if got, want := Text(long, TextOptions{}), "(shown by 3 of its 5,000 operations)"; !strings.Contains(got, want) {
		t.Errorf("%q is not in\n%s", want, got)
	}
	short := passSample()
	short.Name, short.Expected, short.Complexity = "exercise.txt", "", nil
	short.Coverage = &Coverage{Mode: Recorded, Processes: 2, Operations: 3}
	golden(t, "exercise.txt", Text(short, TextOptions{}))
}

func TestOnlyASequentialBugIsCalledOne(t *testing.T) {
	for property, want := range map[string]bool{"linearizable": true, "race-free": false} {
		r := &Result{Verdict: Violation, Property: property, Counterexample: &Counterexample{Operations: 2, Sequential: true}}
		if got := strings.Contains(Text(r, TextOptions{}), "needs no concurrency"); got != want {
			t.Errorf("%s: got %t, want %t", property, got, want)
		}
	}
}
