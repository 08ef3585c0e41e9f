// Package evidence runs a violation once more, with tracing, and writes down what happened.
package evidence

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Trace is an execution that was run with tracing.
type Trace struct {
	run.Outcome
	// Faithful is set if the execution followed the record to its end.
	Faithful bool

	runner *run.Runner
}

// Run executes the runner's workload as recorded. The trace is good until the runner's next execution.
func Run(r *run.Runner, record strategy.Record) *Trace {
	r.Machine.Tracing = true
	defer func() { r.Machine.Tracing = false }()
	replay := strategy.Replay{Record: record}
	outcome := r.Execute(&replay)
	return &Trace{outcome, replay.Faithful(), r}
}

const endsOperation = ", which ends "

// Lines returns a line for each step, which tells too if it ends an operation.
func (t *Trace) Lines() []string {
	m := t.runner.Machine
	lines := make([]string, len(m.Events))
	returns := map[int]int{} // the last event of each operation
	for i, event := range m.Events {
		lines[i], returns[event.Op] = event.Thread+" "+event.Access, i
	}
	for op, i := range returns {
		if op != sched.NoOp && !m.History.Ops[op].Pending() {
			lines[i] += endsOperation + t.runner.Spec.Format(&m.History.Ops[op])
		}
	}
	return lines
}

// Place returns " (at file:line)" for the place of the fault in the runner's latest traced execution, or "".
func Place(r *run.Runner) string {
	for _, site := range r.Machine.Fault.Sites {
		if source := (sources{}).resolve(site.Source); source.Line > 0 {
			return fmt.Sprintf(" (at %s:%d)", source.File, source.Line)
		}
	}
	return ""
}

// Counterexample describes an execution that broke a property.
func (t *Trace) Counterexample() *reports.Counterexample {
	r, m := t.runner, t.runner.Machine
	if _, isBody := r.Instance.(run.Body); isBody {
		return t.ofBody()
	}
	c, files := t.timeline(), sources{}
	t.addSteps(c, files, withoutSetUp)
	switch {
	case t.Property == run.FirstComeFirstServed:
		t.explainOrder(c)
	case t.Judged:
		explanation := r.Explain()
		if explanation.Culprit < 0 && r.Spec.IsTask() && r.Crashes > 0 {
			explanation.Culprit = lastToReturn(&m.History) // the history was cut where it first went wrong
		}
		Explain(c, explanation)
	default:
		t.explainFault(c)
	}
	t.addSources(c, files)
	return c
}

// timeline returns the counterexample as far as its operations go.
func (t *Trace) timeline() *reports.Counterexample {
	r, m := t.runner, t.runner.Machine
	c := FromHistory(r.Spec, &m.History)
	if w := r.Workload(); w.N > c.Processes {
		c.N = w.N
	}
	for i, tag := range m.Tags {
		for _, call := range r.Workload().Before {
			c.Timeline.Ops[i].Setup = c.Timeline.Ops[i].Setup || call.ID == tag
		}
	}
	for _, thread := range m.Threads {
		if thread.Op() != sched.NoOp {
			c.Timeline.Ops[thread.Op()].Fate = t.fateOf(thread)
		}
	}
	c.Switches = switches(m.Events)
	c.Sequential = c.Sequential && !slices.ContainsFunc(m.Events, func(e sched.Event) bool {
		return strings.HasPrefix(e.Thread, "g") && e.Thread != "g0"
	})
	return c
}

// ofBody describes an execution of a body, which has no operations. The subject has put the reason in the machine's fault.
func (t *Trace) ofBody() *reports.Counterexample {
	m, files := t.runner.Machine, sources{}
	c := &reports.Counterexample{
		Processes: len(m.Threads), Reason: m.Fault.Reason, Sites: slices.Clone(m.Fault.Sites),
		Timeline: reports.Timeline{Lanes: []string{}, Ops: []reports.Operation{}},
	}
	for i := 1; i < len(m.Events); i++ {
		if m.Events[i].Thread != m.Events[i-1].Thread {
			c.Switches++
		}
	}
	t.addSteps(c, files, func(events []reports.Step, _ []reports.Operation) []reports.Step { return events })
	t.addSources(c, files)
	return c
}

// addSteps shows those of the events that choose returns.
func (t *Trace) addSteps(c *reports.Counterexample, files sources, choose func([]reports.Step, []reports.Operation) []reports.Step) {
	m, keep := t.runner.Machine, ends
	if m.CallStacks {
		c.Story, keep = newNarrator(m, files).story(c.Timeline.Ops), nearSwitches
	}
	c.Steps, c.Loops = fold(choose(m.Events, c.Timeline.Ops), c.Timeline.Ops)
	if len(c.Steps) > mostSteps {
		c.Steps, c.Loops = shorten(c.Steps, c.Loops, keep(c.Steps))
	}
	c.Objects = objectsOf(t.runner.Instance.Inspect().Objects, m.Events, c.Steps)
}

func (t *Trace) addSources(c *reports.Counterexample, files sources) {
	if t.runner.Machine.CallStacks {
		if t.Property == raceFree {
			markSites(c)
		}
		c.Functions = files.functions(c)
	}
	files.resolveAll(c)
}

// FromHistory returns the counterexample that shows the history, so far without a reason.
func FromHistory(s *spec.Spec, h *history.History) *reports.Counterexample {
	c := &reports.Counterexample{Sequential: true}
	open := map[int]int{} // each process's latest transaction
	for i := range h.Ops {
		op := &h.Ops[i]
		for len(c.Timeline.Lanes) <= op.Process {
			c.Timeline.Lanes = append(c.Timeline.Lanes, h.ProcessName(len(c.Timeline.Lanes)))
		}
		if !s.IsTransactional() || op.Name == spec.Begin {
			c.Operations++
			open[op.Process] = c.Operations
		}
		shown := reports.Operation{Op: *op, Text: s.Format(op)}
		if s.IsTransactional() {
			shown.Transaction = open[op.Process]
		}
		if i > 0 && h.Ops[i-1].Return > op.Call || open[op.Process] != c.Operations {
			c.Sequential = false
		}
		c.Timeline.Ops = append(c.Timeline.Ops, shown)
	}
	c.Processes = len(open)
	return c
}

func (t *Trace) fateOf(thread *sched.Thread) reports.Fate {
	fault := &t.runner.Machine.Fault
	standstill := !t.Judged && (t.Ending == sched.Stuck || t.Ending == sched.Overrun)
	switch state := thread.State(); {
	case state == sched.Crashed:
		return reports.Crashed
	case t.Ending == sched.Faulted && fault.Thread == thread && fault.Kind == sched.Panic:
		return reports.Panicked
	case fault.Thread == thread && t.Ending == sched.Faulted && fault.Kind == sched.PastBound && thread.Circling():
		return reports.Looping
	case !standstill:
		return ""
	case state == sched.Waiting:
		return reports.Blocked
	case thread.Circling() || fault.Thread == thread, t.Property == run.NoLivelock && thread.OpSteps() > t.runner.StepLimit:
		return reports.Looping
	default:
		return ""
	}
}

func lastToReturn(h *history.History) int {
	last := -1
	for i := range h.Ops {
		if !h.Ops[i].Pending() && (last < 0 || h.Ops[i].Return > h.Ops[last].Return) {
			last = i
		}
	}
	return last
}

func switches(events []sched.Event) (n int) {
	for i := 1; i < len(events); i++ {
		if events[i].Thread != events[i-1].Thread && events[i-1].Thread != "g0" {
			n++
		}
	}
	return n
}
