// Package stress checks code on real goroutines, under Go's own scheduler. It is for what the controlled
// scheduler cannot run. It finds fewer faults, and the same seed need not find them again.
package stress

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/shrink"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

const (
	// defaultRuns is the default budget. Code that is too slow for that gets what fits in defaultTime, but at
	// least fewestRuns.
	defaultRuns, fewestRuns, defaultTime = 30_000, 500, 20 * time.Second
	runsPerWorkload                      = 50
	// tick is how often a trial is looked at.
	tick = 25 * time.Millisecond
)

type search struct {
	*engine.Options
	asked, spec  *spec.Spec
	subject      run.Subject
	construction func(n int) func(process int) any
	shape        generators.Shape
	judge        *properties.Judge
	bound        sync.Map // the methods of each type

	interrupted  <-chan struct{}
	interruption func() string
	ticker       *time.Ticker
	// strangers holds the goroutines that have no part in the current trial.
	strangers map[int]bool

	coverage         reports.Coverage
	runs, overlapped int
	called           []string
}

// Run checks the objects that construction makes. Of the subject it uses only the binder and the defaults.
func Run(
	ctx context.Context, asked *spec.Spec, subject run.Subject, construction func(int) func(int) any, o *engine.Options,
) *reports.Result {
	if err := engine.Validate(asked, subject, o); err != nil {
		return &reports.Result{Version: reports.Version, Name: o.Name, Verdict: reports.Error, Message: err.Error()}
	}
	s := &search{
		Options: o, asked: asked, spec: asked, subject: subject, construction: construction, shape: engine.ShapeOf(asked, subject, o),
		interrupted: ctx.Done(), interruption: func() string { return engine.Interruption(ctx) },
		ticker: time.NewTicker(tick), strangers: map[int]bool{}, coverage: reports.Coverage{Mode: reports.Goroutines},
	}
	defer s.ticker.Stop()
	for _, g := range stacks() {
		s.strangers[g.ID] = true
	}
	found := s.prepare()
	if found == nil {
		found = s.sample()
	}
	switch {
	case found == nil && s.runs == 0:
		return s.report(reports.Inconclusive, "every workload had a call that may wait for ever, which real goroutines cannot try")
	case found == nil && s.overlapped == 0 && s.coverage.Processes > 1:
		return s.report(reports.Inconclusive, "no two calls ever overlapped, so concurrency was not tried: give it more processors")
	case found == nil:
		return s.report(reports.OK, "")
	case found.Kind == run.Invalid:
		return s.report(reports.Error, found.Reason)
	case found.Kind == run.Undecided:
		return s.report(reports.Inconclusive, found.Reason)
	}
	result := s.report(reports.Violation, "")
	found = s.shrink(found)
	result.Property, result.Counterexample = found.Property, found.counterexample()
	return result
}

func invalid(err error) *finding {
	return &finding{Outcome: run.Outcome{Kind: run.Invalid, Reason: err.Error()}}
}

// prepare fits the specification to the subject, in a trial that has no calls.
func (s *search) prepare() *finding {
	var err error
	if s.judge, err = properties.NewJudge(s.asked, s.property()); err != nil {
		return invalid(err)
	}
	t := &trial{search: s, workload: &generators.Workload{N: cmp.Or(s.shape.System, s.shape.Processes)}, over: make(chan *fault, 1)}
	var fitted *spec.Spec
	go t.guard(sched.NoProcess, func() {
		handle, objects := s.construction(t.workload.N), make([]any, t.workload.N)
		for process := range objects {
			objects[process] = handle(process)
		}
		fitted, err = engine.Fit(s.asked, s.subject.Bind, objects)
		t.end(nil)
	})
	if found := t.watch(deadlockAfter); found != nil {
		return found
	}
	s.runs = 0
	if err == nil {
		s.spec = fitted
		s.judge, err = properties.NewJudge(fitted, s.property())
	}
	for _, w := range s.Workloads {
		err = cmp.Or(err, w.Validate(s.spec))
	}
	if err != nil {
		return invalid(err)
	}
	return nil
}

func (s *search) property() properties.Property {
	return cmp.Or(s.Property, properties.Default(s.asked))
}

func (s *search) methodsOf(object any) map[string]bind.Func {
	typ := reflect.TypeOf(object)
	if methods, ok := s.bound.Load(typ); ok {
		return methods.(map[string]bind.Func)
	}
	methods, err := s.subject.Bind(s.spec, typ)
	if err != nil {
		panic(bind.Unfit{Reason: err.Error()})
	}
	s.bound.Store(typ, methods)
	return methods
}

func (s *search) sample() *finding {
	budget, start := s.SamplingBudget(defaultRuns), time.Now()
	// On a busy machine the goroutines may have one processor between them for a while.
	awaitsOverlap := func() bool {
		return s.overlapped == 0 && s.coverage.Processes > 1 && runtime.GOMAXPROCS(0) > 1 && time.Since(start) < defaultTime
	}
	spent := func() bool {
		if awaitsOverlap() {
			return false
		}
		return s.runs >= budget || s.Executions == 0 && s.runs >= fewestRuns && time.Since(start) > defaultTime
	}
	workloads := generators.Workloads(s.spec, s.shape)
	for index := 0; (index < budget || awaitsOverlap()) && !spent(); index++ {
		var w *generators.Workload
		if len(s.Workloads) > 0 {
			w = s.Workloads[index%len(s.Workloads)]
		} else {
			w = workloads.Example(int(mix.Hash(s.Seed, uint64(index*max(1, s.Shard.Count)+s.Shard.Index)) >> 1))
		}
		w = ending(s.spec, w)
		if w == nil {
			continue
		}
		s.coverage.Workloads++
		s.coverage.Processes = max(s.coverage.Processes, len(w.Processes), 1)
		s.coverage.Operations = max(s.coverage.Operations, w.Operations())
		// A workload that fills the object costs more, and gets fewer runs.
		for range max(2, runsPerWorkload/(1+len(w.Before)/16)) {
			if found := s.try(w, deadlockAfter); found != nil || spent() {
				return found
			}
		}
		if s.OnProgress != nil {
			s.OnProgress(s.runs)
		}
	}
	return nil
}

func (s *search) count(h *history.History) {
	s.runs++
	overlaps := false
	for i, op := range h.Ops {
		overlaps = overlaps || i > 0 && h.Ops[i-1].Return > op.Call
		if !slices.Contains(s.called, op.Name) {
			s.called = append(s.called, op.Name)
		}
	}
	s.overlapped += int(mix.Bool(overlaps))
}

// shrink gives each simpler workload a short while to show the violation.
func (s *search) shrink(first *finding) *finding {
	const mostRuns, timeEach, timeInAll = 3000, 300 * time.Millisecond, 15 * time.Second
	best, start := first, time.Now()
	if first.workload.Operations() == 0 {
		return first
	}
	shrink.Descend(s.spec, s.shape, first.workload, func(w *generators.Workload) (*generators.Workload, bool) {
		if !alwaysEnds(s.spec, w) {
			return nil, true
		}
		for runs, begun := 0, time.Now(); runs < mostRuns && time.Since(begun) < timeEach; runs++ {
			switch found := s.try(w, deadlockAgainAfter); {
			case found == nil && len(w.Processes) < 2 && runs >= runsPerWorkload:
				return nil, true
			case found == nil:
			case found.Kind != run.Violated:
				return nil, false
			case found.Property == first.Property:
				best = found
				return w, time.Since(start) < timeInAll
			}
		}
		return nil, time.Since(start) < timeInAll
	})
	if best != first && best.Property == run.NoDeadlock {
		// It was taken for one after a moment only.
		if again := best.watch(deadlockAfter); again == nil || again.Property != run.NoDeadlock {
			return first
		}
	}
	return best
}

func (s *search) report(verdict reports.Verdict, message string) *reports.Result {
	result := &reports.Result{
		Version: reports.Version, Name: s.Name, Verdict: verdict, Message: message, Property: string(s.property()),
		Spec: s.asked.Name(), Executions: max(s.runs, 1), Seed: s.Seed, Model: s.spec,
	}
	if verdict == reports.Error {
		return result
	}
	result.Checked = slices.Clone(s.asked.Conditions())
	if len(result.Checked) == 0 {
		result.Checked = []string{result.Property}
	}
	if s.Unjudged {
		result.Property, result.Checked = run.NoPanic, nil
	}
	result.Checked = append(result.Checked, run.NoPanic, run.NoDeadlock)
	coverage := s.coverage
	coverage.Exercised, coverage.NotExercised = engine.Exercised(s.asked, s.called)
	coverage.Values = engine.Values(s.asked, coverage.Exercised, s.shape.Fill > 0)
	result.Coverage = &coverage
	if verdict != reports.OK {
		return result
	}
	result.Notes = []string{fmt.Sprintf("Calls overlapped in %d of the runs. Data races were not looked for.", s.overlapped)}
	if s.Exhaustive || s.Progress != sched.Blocking || len(s.Bounds) > 0 {
		result.Notes = append(result.Notes, "An exhaustive search, and claims of progress or of steps, need the "+
			"controlled scheduler, and were left out.")
	}
	return result
}
