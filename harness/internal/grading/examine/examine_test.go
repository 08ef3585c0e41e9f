package examine

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/sandbox"
	"github.com/interleave/interleave/reports"
)

// flawed stands for a submission with the given faults: a search finds the first of them that it looks for.
func flawed(p *assignment.Problem, faults []string) func(graded.Job) *marks.Finding {
	return func(job graded.Job) *marks.Finding {
		sought := []string{job.Property, job.Progress, job.Condition, "no-panic"}
		if job.Property != "" && job.Condition == "" {
			sought = append(sought, p.Outline.Conditions...)
		}
		sought = append(sought, job.Fairness...)
		if !job.MayStall {
			sought = append(sought, "no-livelock")
		}
		if job.Steps != nil {
			sought = append(sought, "step-bound", "wait-free")
		}
		if job.Adaptive != "" {
			sought = append(sought, "adaptive", "wait-free")
		}
		for _, fault := range faults {
			if slices.Contains(sought, fault) && !job.Serial {
				return &marks.Finding{Status: marks.Lost, Result: &reports.Result{Verdict: reports.Violation, Property: fault}}
			}
		}
		return &marks.Finding{Status: marks.Earned, Result: &reports.Result{Verdict: reports.OK}}
	}
}

func TestSharedSearchesGiveTheMarksOfASearchForEachCheck(t *testing.T) {
	a, err := assignment.Load("../../../../examples/course/assignment.toml", nil)
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		p := rapid.SampledFrom(a.Problems).Draw(t, "problem")
		possible := slices.Concat(p.Outline.Conditions, []string{"linearizable", "wait-free", "lock-free", "step-bound", "adaptive", "no-panic",
			"deadlock-free", "starvation-free", "no-livelock"})
		faults := rapid.SliceOfNDistinct(rapid.SampledFrom(possible), 0, 4, rapid.ID).Draw(t, "faults")
		search, searches := flawed(p, faults), 0
		outcome := Decide(p, func(job graded.Job) *marks.Finding { searches++; return search(job) })
		apart := 0
		for i, check := range p.Checks {
			if got, want := outcome.Of(i).Status, search(check.Job).Status; got != want {
				t.Fatalf("%s is %s, but alone it is %s", check.Name, got, want)
			}
			if check.Apart {
				apart++
			}
		}
		if len(faults) == 0 && searches != 1+apart {
			t.Fatalf("right code took %d searches", searches)
		}
	})
}

func TestOnlyWhatCannotBeTheMachinesFaultLosesPoints(t *testing.T) {
	const own, ours = "\n\ngoroutine 1:\nsubject.init.0()\n\t/x/q.go:7 +0x1\n", "\n\ngoroutine 1:\nexample/sched.pick()\n\t/x/m.go:1\n"
	for _, c := range []struct {
		exit sandbox.Exit
		want string
	}{
		{sandbox.Exit{Cause: sandbox.Stalled}, "lost: it loops or blocks for ever in the initialisation"},
		{sandbox.Exit{Cause: sandbox.OutOfMemory}, "lost: it runs out of memory"},
		{sandbox.Exit{Status: 2, Tail: []byte("fatal error: runtime: out of memory" + own)}, "lost: it runs out of memory"},
		{sandbox.Exit{Status: 2, Tail: []byte("fatal error: runtime: cannot allocate memory" + ours)}, "undecided"},
		{sandbox.Exit{Cause: sandbox.Flooded}, "lost: it floods"},
		{sandbox.Exit{Status: 2, Tail: []byte("panic: oh" + own)}, "lost: it crashes in init.0, at q.go:7: panic: oh"},
		{sandbox.Exit{Status: 1, Tail: []byte("panic: printed by log.Fatal")}, "lost: it ends the program"},
		{sandbox.Exit{Tail: []byte(`{"Result":{"verdict":"ok"}}`)}, "lost: it ends the program"},
		{sandbox.Exit{Status: 2, Tail: []byte("panic: oh" + ours)}, "undecided: the grader failed"},
		{sandbox.Exit{Status: 2, Tail: []byte("runtime: failed to create new OS thread\nfatal error: newosproc" + own)}, "undecided"},
		{sandbox.Exit{Cause: sandbox.Killed}, "undecided"},
		{sandbox.Exit{Cause: sandbox.OutOfCPU}, "undecided"},
		{sandbox.Exit{Cause: sandbox.OutOfTime}, "undecided"},
	} {
		finding := (&program{}).autopsy(&c.exit, "")
		if got := fmt.Sprint(finding.Status, ": ", finding.Result.Message); !strings.HasPrefix(got, c.want) {
			t.Errorf("%+v gave %q, want %q", c.exit, got, c.want)
		}
	}
}
