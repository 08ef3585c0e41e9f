package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/evidence"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

const (
	spinNote = "A loop that, left alone, kept making the same accesses with the same " +
		"results was taken for a spin loop: others were interleaved with its first three rounds only."
	repeatedValues = "distinct or repeated values"
)

// report returns a result with all but the evidence.
func (c *check) report(verdict reports.Verdict) *reports.Result {
	t := &c.tally
	coverage := &reports.Coverage{
		Mode: reports.Sampled, Workloads: t.Workloads, Processes: t.Processes, Operations: t.Operations,
		Crashes: t.Crashes, Failures: t.Failures, Steps: t.Steps, HeldFixed: t.HeldFixed,
	}
	if c.exhausted() {
		coverage.Mode, coverage.Preemptions = reports.Exhausted, c.Preemptions
		if c.config.PrefixClosed() && c.Preemptions == nil {
			// Each history with crashes is a prefix of one without, and so has been judged with it.
			coverage.Crashes = max(0, min(c.config.Crashes, t.Processes-1))
		}
	}
	coverage.Exercised, coverage.NotExercised = Exercised(c.asked, t.Exercised)
	coverage.Values = "those of the given workloads"
	if len(c.Workloads) == 0 {
		coverage.Values = Values(c.asked, coverage.Exercised, !c.exhausted() && c.shape.Fill > 0)
		hasEdges := c.shape.Edges != nil && len(c.shape.Edges.Values) > 0
		if hasEdges && (strings.Contains(coverage.Values, "repeated") || strings.Contains(coverage.Values, "keys")) {
			coverage.Values += "; at times zero, negative or large"
		}
	}
	result := &reports.Result{
		Version: reports.Version, Name: c.Name, Verdict: verdict, Property: string(c.config.Property),
		Checked: c.checked(), Spec: c.asked.Name(), Executions: t.Executions, Seed: c.Seed,
		Coverage: coverage, Complexity: slices.Clone(t.Complexity), Model: c.config.Spec,
	}
	if c.Exhaustive && t.Spun && verdict == reports.OK {
		result.Notes = append(result.Notes, spinNote)
	}
	if c.Exhaustive && !c.exhausted() && verdict == reports.OK {
		result.Notes = append(result.Notes, "The search was not exhaustive: every schedule up to the bound was tried, but "+
			"with one outcome of what was held fixed. Other outcomes were sampled.")
	}
	if c.Unjudged {
		result.Property = result.Checked[0]
	}
	if c.Shard.Count > 1 {
		result.Notes = append(result.Notes, fmt.Sprintf("This is shard %d of %d: a pass holds only if all shards pass.",
			c.Shard.Index+1, c.Shard.Count))
	}
	return result
}

// witness returns a history that passed, with its linearization points, or nil.
func (c *check) witness(judge *properties.Judge) *reports.Timeline {
	h := c.tally.Example
	if h == nil || c.config.Property != properties.Linearizable && c.config.Property != properties.Points {
		return nil
	}
	points, ok := judge.Witness(h)
	if !ok {
		return nil
	}
	timeline := evidence.FromHistory(c.config.Spec, h).Timeline
	for i, point := range points {
		timeline.Ops[i].Point = point
	}
	return &timeline
}

// Exercised splits the operations of a specification by whether they are among those called.
func Exercised(s *spec.Spec, called []string) (yes, no []string) {
	for _, op := range s.Operations() {
		if slices.Contains(called, op.Name) {
			yes = append(yes, op.Name)
		} else if !s.IsTransactional() || op.Name != spec.Abort {
			no = append(no, op.Name)
		}
	}
	return yes, no
}

// Values says in words which arguments the named operations get.
func Values(s *spec.Spec, operations []string, filled bool) string {
	var parts []string
	var describe func(spec.Domain)
	describe = func(d spec.Domain) {
		var text string
		switch n := len(d.Choices); {
		case d.Parts != nil:
			for _, part := range d.Parts {
				describe(part)
			}
		case d.Repeats:
			text = repeatedValues
		case d.Fresh:
			text = "distinct values"
		case d.Open && filled:
			text = fmt.Sprintf("keys mostly from 0 to %d", n-1)
		case n > 1 && slices.Equal(d.Choices, spec.Range(d.Choices[0].Int(), d.Choices[n-1].Int()).Choices):
			text = fmt.Sprintf("values from %v to %v", d.Choices[0], d.Choices[n-1])
		case n > 1:
			text = fmt.Sprintf("%d listed values", n)
		}
		if text != "" && !slices.Contains(parts, text) {
			parts = append(parts, text)
		}
	}
	for _, name := range operations {
		describe(s.Operation(name).Domain)
	}
	return strings.Join(parts, ", ")
}

func (c *check) checked() []string {
	checked := slices.Clone(c.asked.Conditions())
	if len(checked) == 0 {
		checked = []string{string(c.config.Property)}
	}
	if c.Unjudged {
		checked = nil
	}
	claims := append([]string{c.config.Claim()}, c.Fairness.Properties()...)
	for _, bound := range c.config.Bounds {
		claims = append(claims, bound.Property)
	}
	for _, property := range slices.Concat(claims, c.Rules.Checked(), []string{run.NoPanic, run.NoDeadlock, run.NoLivelock}) {
		if property != "" && !slices.Contains(checked, property) {
			checked = append(checked, property)
		}
	}
	return checked
}

// conviction runs a finding once more, and reports it with its evidence.
func (c *check) conviction(found *search.Finding, minimal bool) *reports.Result {
	r, err := run.New(c.config)
	if err != nil {
		return c.failure(err.Error())
	}
	defer r.Close()
	c.watch(r)
	r.Load(found.Workload, true)
	trace := evidence.Run(r, found.Record)
	if found.Kind == run.Invalid {
		c.blame = found.Property
		if trace.Kind == run.Invalid {
			return c.failure(found.Reason + evidence.Place(r))
		}
		return c.failure(found.Reason)
	}
	if trace.Kind != run.Violated || trace.Property != found.Property || !trace.Faithful {
		c.blame = search.Repeatable
		return c.failure(search.Unrepeatable)
	}
	result := c.report(reports.Violation)
	result.Property, result.Counterexample = found.Property, trace.Counterexample()
	result.Counterexample.Minimal = minimal
	if !slices.ContainsFunc(c.config.Bounds, func(b run.Bound) bool { return b.Property == found.Property }) {
		result.Complexity = nil // a search that ended early has measured little
	}
	result.Counterexample.Replay = c.replayOf(found, trace, minimal)
	if reason := c.interruption(); reason != "" && !minimal {
		result.Notes = append(result.Notes, "Shrinking did not finish: "+reason+".")
	}
	return result
}
