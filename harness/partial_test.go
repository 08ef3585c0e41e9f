package harness_test

import (
	"slices"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// offByTen breaks validity in every run, which hides that it breaks agreement too.
type offByTen struct{ r mem.Register[int] }

func newOffByTen(p *mem.Process) offByTen { return offByTen{mem.NewRegister(p, "r", 0)} }

func (c offByTen) Propose(v int) int { return c.r.Read() + c.r.Read() + v + 10 }

func TestPropertiesAreDecidedOnTheirOwn(t *testing.T) {
	steps := func(most int) harness.Option { return harness.WaitFree(func(int, int) int { return most }) }
	for _, c := range []struct {
		spec     *spec.Spec
		options  []harness.Option
		verdict  reports.Verdict
		property string
	}{
		{spec.Consensus, nil, reports.Violation, "validity"},
		{spec.Consensus.OnlyCondition("agreement"), nil, reports.Violation, "agreement"},
		{spec.Consensus, []harness.Option{harness.IgnoreResults(), steps(2)}, reports.OK, "wait-free"},
		{spec.Consensus, []harness.Option{harness.IgnoreResults(), steps(1)}, reports.Violation, "wait-free"},
		{spec.Consensus.OnlyCondition("fairness"), nil, reports.Error, ""},
	} {
		result := harness.Run(t.Context(), c.spec, harness.Algorithm(newOffByTen), append(c.options, harness.Executions(300))...)
		if result.Verdict != c.verdict || result.Property != c.property {
			t.Errorf("got %s of %q, want %s of %q", result.Verdict, result.Property, c.verdict, c.property)
		}
		if result.Verdict == reports.OK && slices.Contains(result.Checked, "validity") {
			t.Errorf("it claims to have checked %v", result.Checked)
		}
	}
}
