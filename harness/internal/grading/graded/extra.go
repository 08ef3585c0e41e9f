package graded

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/grading/probe"
	"github.com/interleave/interleave/spec"
)

// extra returns a search that has one part in so many of the usual budget, or none if that is next to nothing.
func (s *suite) extra(parts int, workloads []generators.Workload) []trial {
	t := trial{workloads: workloads, extra: true}
	t.Job, _ = s.usual()
	t.Executions = cmp.Or(t.Executions, usualExecutions) / parts
	if t.Executions == 0 || s.fitted == nil {
		return nil
	}
	// The problem's numbers of steps were chosen for its own workloads, and these are larger.
	t.Steps = nil
	if t.StepLimit < usualStepLimit {
		t.StepLimit = 0
	}
	return []trial{t}
}

// maker returns what makes workloads within the problem's limits.
func (s *suite) maker() *probe.Maker {
	m := &probe.Maker{
		Spec: s.fitted, System: s.System, Random: mix.Rand(s.Seed), Fill: *cmp.Or(s.Fill, new(probe.Unlimited)),
		Processes: min(cmp.Or(s.Processes, probe.Unlimited), cmp.Or(s.System, probe.Unlimited)), Calls: cmp.Or(s.Calls, probe.Unlimited),
	}
	if roles := s.shaped.Roles(); len(roles) > 0 && roles[len(roles)-1].Count > 0 {
		m.Processes = min(m.Processes, engine.ShapeOf(s.shaped, run.Subject{}, &engine.Options{}).Processes)
	}
	// A key that asks for more than is usual is no limit.
	usual, _ := s.usual()
	if usual.Calls == 0 {
		m.Calls = probe.Unlimited
	}
	if usual.Fill == nil {
		m.Fill = probe.Unlimited
	}
	return m
}

// schedules is how many the harness tries of each workload.
const schedules = 33

// markers gives an algorithm the values that plain Go gets in any search.
func (s *suite) markers() []trial {
	const parts = 10
	trials := s.extra(parts, nil)
	if trials == nil || !s.submission.isMem || s.Positive || s.Property == "" {
		return nil
	}
	t := &trials[0]
	shape := engine.ShapeOf(s.fitted, run.Subject{}, &engine.Options{Processes: t.Processes, System: t.System, Calls: t.Calls})
	t.workloads = s.maker().Markers(shape, 1+t.Executions/schedules)
	if t.workloads == nil {
		return nil
	}
	return trials
}

// crowded returns the searches with more processes than is usual.
func (s *suite) crowded() (trials []trial) {
	const parts = 4
	m := s.maker()
	for _, t := range s.extra(parts, nil) {
		usual := cmp.Or(t.Processes, engine.ShapeOf(s.shaped, run.Subject{}, &engine.Options{}).Processes)
		t.workloads = m.Crowds(1 + t.Executions/schedules)
		if t.workloads != nil {
			t.Processes = min(m.Processes, probe.Many)
			trials = append(trials, t)
		}
		for n := usual + 1; n <= min(m.Processes, probe.Many); n++ {
			t.workloads, t.Processes, t.Calls = nil, n, min(m.Calls, 2)
			trials = append(trials, t)
		}
	}
	return trials
}

// long returns a search for each long workload. They claim no progress, since a call may rightly take longer
// in a large object than any limit that suits a small one.
func (s *suite) long() (trials []trial) {
	const parts, mostSizes, mostSteps = 8, 6, 1_500_000 // the schedule of one run must fit in memory
	if s.Property == "" || s.extra(parts, nil) == nil {
		return nil
	}
	m := s.maker()
	sizes := slices.DeleteFunc(slices.Concat(s.sizes, instrumentedSizes()), func(size int) bool { return size > min(largestSize, m.Fill) })
	sizes = slices.Compact(slices.Sorted(slices.Values(sizes)))
	sizes = sizes[max(0, len(sizes)-mostSizes):]
	if slices.ContainsFunc(s.fitted.Operations(), func(op *spec.Operation) bool { return op.Acquires }) {
		sizes = append(sizes, 1<<7, 1<<8)
	}
	if capacity := m.Capacity(largestSize); capacity > 1 {
		sizes = append(sizes, capacity)
	} else if capacity == 0 && s.shaped.SizeMethod() != "" {
		s.doubt(fmt.Sprintf("its capacity is more than %d, so it was never full: set capacity", largestSize))
	}
	var workloads []generators.Workload
	for _, size := range slices.Compact(slices.Sorted(slices.Values(sizes))) {
		workloads = append(workloads, m.Sized(size)...)
	}
	for _, group := range [][]generators.Workload{workloads, m.Marathons()} {
		for i := range group {
			if group[i].Operations()*s.longest > mostSteps {
				s.doubt(fmt.Sprintf("a call takes %d steps, which is too long for the runs of hundreds of calls", s.longest))
				continue
			}
			t := s.extra(parts, group[i:i+1])[0]
			t.Executions, t.Crashes, t.Claims = max(1, t.Executions/len(group)), new(0), t.safety()
			trials = append(trials, t)
		}
	}
	return trials
}
