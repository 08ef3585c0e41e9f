package evidence

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/reports"
)

// Looping describes, so far without a reason, an execution whose steps after the given time have been seen to repeat.
func (t *Trace) Looping(start int64, rounds int) *reports.Counterexample {
	c, files := t.timeline(), sources{}
	// Only the path is folded and cut short.
	events := t.runner.Machine.Events
	path := len(events)
	for path > 0 && events[path-1].Time > start {
		path--
	}
	t.addSteps(c, files, func(events []reports.Step, _ []reports.Operation) []reports.Step { return events[:path] })
	if path < len(events) {
		c.Loops = append(c.Loops, reports.Loop{First: len(c.Steps), Last: len(c.Steps) + len(events) - path - 1, Rounds: rounds, Endless: true})
		c.Steps = append(c.Steps, events[path:]...)
		c.Objects = objectsOf(t.runner.Instance.Inspect().Objects, events, c.Steps)
	}
	c.Story = nil // it would not show where the loop begins
	t.addSources(c, files)
	return c
}

// explainOrder gives the reason for a violation of first come, first served.
func (t *Trace) explainOrder(c *reports.Counterexample) {
	r, ops := t.runner, c.Timeline.Ops
	name := func(i int) string { return ops[i].Text + " of " + c.Timeline.Lanes[ops[i].Process] }
	if t.Judged {
		overtaker, overtaken, _ := r.Overtaking()
		ops[overtaker].Culprit = true
		c.Reason = fmt.Sprintf("%s had reached the end of its doorway before %s began, and yet the later call was served first.",
			name(overtaken), name(overtaker))
		return
	}
	stranded := r.Stranded()
	waiter := stranded[slices.IndexFunc(stranded, r.InDoorway)].Op()
	ops[waiter].Culprit, c.Sites = true, t.standingSites()
	c.Reason = name(waiter) + " waits before the end of its doorway. A doorway must end within a bounded number of steps, " +
		"whatever the others do, so the mark belongs before any waiting."
}
