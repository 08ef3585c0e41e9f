package evidence

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
)

// Explain adds a judge's explanation to a counterexample.
func Explain(c *reports.Counterexample, e properties.Explanation) {
	c.Reason, c.Allowed, c.Diff = e.Reason, e.Allowed, e.Diff
	if e.Culprit >= 0 && e.Culprit < len(c.Timeline.Ops) {
		c.Timeline.Ops[e.Culprit].Culprit = true
	}
}

// explainFault gives the reason for a violation that the history alone does not show.
func (t *Trace) explainFault(c *reports.Counterexample) {
	fault := &t.runner.Machine.Fault
	culprits := t.runner.Stranded()
	if t.Property == run.NoDeadlock || t.Property == run.NoLivelock {
		culprits = t.runner.Unexcused()
	}
	if fault.Thread != nil {
		culprits = []*sched.Thread{fault.Thread}
	}
	var calls []string
	for _, thread := range culprits {
		if thread.Op() != sched.NoOp {
			c.Timeline.Ops[thread.Op()].Culprit = true
			calls = append(calls, c.Timeline.Ops[thread.Op()].Text+" of "+thread.Name())
		} else if thread.ID > 0 {
			calls = append(calls, "Goroutine "+thread.Name())
		}
	}
	who := strings.Join(calls, " and ")
	switch {
	case who != "":
	case len(c.Timeline.Ops) > 0:
		who = "Close"
	default:
		who = "The constructor"
	}
	c.Sites = slices.Clone(fault.Sites)
	switch {
	case t.Ending != sched.Faulted:
		c.Reason, c.Sites = t.explainStandstill(who, c), t.standingSites()
	case fault.Kind == sched.Panic:
		c.Reason = fmt.Sprintf("%s panicked: %v.", who, panicText(fault.Value))
	case fault.Kind == sched.PastBound:
		w := t.runner.Workload()
		c.Reason = fmt.Sprintf("%s passed its bound of %d steps, with n = %d in the system and k = %d taking part.",
			who, fault.Thread.Invocation().Bound, w.N, len(w.Participants()))
		if hasEndlessLoop(c) {
			c.Reason += " It was repeating the loop shown."
		}
	default:
		c.Reason = fault.Reason
	}
}

func panicText(value any) string { return strings.TrimSuffix(fmt.Sprint(value), ".") }

func hasEndlessLoop(c *reports.Counterexample) bool {
	return slices.ContainsFunc(c.Loops, func(loop reports.Loop) bool { return loop.Endless })
}

func (t *Trace) explainStandstill(who string, c *reports.Counterexample) string {
	limit := t.runner.StepLimit
	var reason string
	switch {
	case t.Ending == sched.Stuck:
		reason = who + " can never return: every thread is blocked."
	case t.Property == run.NoDeadlock:
		reason = who + " stayed blocked for as long as the run went on, while only timers woke other goroutines."
	case hasEndlessLoop(c):
		reason = fmt.Sprintf("%s did not return: the loop shown went on until the limit of %d steps was passed.", who, limit)
	default:
		reason = fmt.Sprintf("%s did not return within the limit of %d steps. No repeating loop was seen, so this "+
			"shows only that the limit is passed: raise it if an operation can take longer.", who, limit)
	}
	switch t.Property {
	case run.NoDeadlock, run.NoLivelock, run.StepLimit:
		return reason + " The specification gives no reason to wait here, and every thread had a fair chance to run."
	case "obstruction-free":
		return reason + " An obstruction-free operation must return when it runs alone, wherever the others have stopped."
	case "lock-free":
		return reason + " In a lock-free algorithm some operation must return, even if others are slow or have crashed."
	default:
		return reason + " A wait-free operation must return, even if others are slow or have crashed."
	}
}

// standingSites says where each thread is that cannot go on.
func (t *Trace) standingSites() (sites []reports.Site) {
	m := t.runner.Machine
	for _, thread := range m.Threads {
		switch {
		case thread.State() == sched.Waiting && thread.Waits.What != "":
			sites = append(sites, thread.Waits)
		case thread.Op() != sched.NoOp && t.fateOf(thread) == reports.Looping:
			for _, event := range slices.Backward(m.Events) {
				if event.Op == thread.Op() {
					sites = append(sites, reports.Site{Thread: thread.Name(), What: "keeps running", Source: event.Source})
					break
				}
			}
		}
	}
	return sites
}
