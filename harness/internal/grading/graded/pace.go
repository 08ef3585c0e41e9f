package graded

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/grading/probe"
	"github.com/interleave/interleave/reports"
)

// A pace is how long an answer's calls are. A long run is no proof that a call never returns, so unless the
// problem sets the step limit, that is kept well above any call that has been seen to.
type pace struct{ *suite }

const (
	// Calls of up to shortCall steps are well within the harness's own limit.
	shortCall = 2000
	// The limit is headroom times the longest call, up to what a trace can hold.
	headroom, highestLimit = 4, 400_000
)

// StillRunning reports whether a result is that of a call of plain Go that outlasted millions of steps.
func StillRunning(r *reports.Result) bool {
	return r.Verdict == reports.Inconclusive && strings.Contains(r.Message, run.StillRunning)
}

// glance runs a short search that judges nothing, and spends nothing on what it finds.
func (s *suite) glance(executions int, workloads []generators.Workload, more ...harness.Option) *reports.Result {
	t := trial{workloads: workloads, extra: true}
	t.Job, _ = s.usual()
	t.Claims, t.Executions, t.Crashes = Claims{Racy: true}, executions, new(0)
	t.StepLimit = 0
	return s.try(&t, append(more, tuned(func(o *engine.Options) { o.ShrinkSteps = 1 }))...)
}

// measure learns which operations the answer has, and how long they take alone.
func (s *suite) measure() *pace {
	p := &pace{suite: s}
	if first := s.glance(1, nil); first.Verdict != reports.Error {
		s.fitted = first.Model
	}
	if s.fitted == nil || !s.submission.isMem {
		return p
	}
	m := s.maker()
	solo := m.Solo(cmp.Or(s.System, min(m.Processes, probe.Many)))
	if solo != nil && len(solo[0].Processes) > 1 && s.System == 0 {
		solo = m.Solo(1) // the steps spent waiting for others say nothing of a call's length
	}
	if solo != nil {
		if result := s.glance(1, solo); result.Verdict == reports.OK {
			p.longest = result.Coverage.Steps
		}
	}
	return p
}

// try runs a trial, and again with a higher limit if a claim of progress failed only for want of one.
func (p *pace) try(t *trial) *reports.Result {
	for {
		if p.longest > shortCall && !p.limits(t.extra) {
			t.StepLimit, t.Unstarved = max(t.StepLimit, min(headroom*p.longest, highestLimit)), true
			if t.claimsWaitFree() {
				p.doubt(fmt.Sprintf("a call takes %d steps, which is too long for the search that starves it", p.longest))
			}
		}
		result := p.suite.try(t)
		if result.Verdict == reports.Violation && result.Property == run.StepLimit && !p.limits(t.extra) {
			result.Notes = append(result.Notes, "Nor did it return in two million steps more.")
		}
		if p.limits(t.extra) || result.Verdict != reports.Violation || !slices.Contains(Progresses, result.Property) {
			return result
		}
		replay := result.Counterexample.Replay
		longest := p.longestIn(replay)
		switch {
		case longest <= replay.StepLimit:
			return result
		case replay.StepLimit >= highestLimit:
			return &reports.Result{Version: reports.Version, Name: t.Name, Verdict: reports.Inconclusive, Message: fmt.Sprintf(
				"a call returns after %d steps, which is too many to tell whether it is %s", longest, result.Property)}
		}
		p.longest = longest
	}
}

// longestIn returns the most steps of a call in the replay's workload when all get their turns, or 0 if one
// does not return even then.
func (p *pace) longestIn(replay *reports.Replay) (longest int) {
	const fewCalls, executions = 64, 200 // a call that is starved needs thousands of others
	w := engine.WorkloadOf(replay)
	if w.Operations() > fewCalls {
		return 0
	}
	result := p.glance(executions, []generators.Workload{*w}, harness.StepBound(func(int, int) int { return math.MaxInt - 1 }))
	if result.Verdict != reports.OK {
		return 0
	}
	for _, c := range result.Complexity {
		longest = max(longest, c.Steps)
	}
	return longest
}
