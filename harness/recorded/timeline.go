package recorded

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// The most operations that a timeline shows.
const (
	longestCounterexample = 200
	longestWitness        = 32
)

func counterexample(s *spec.Spec, h *history.History, e properties.Explanation) *reports.Counterexample {
	c := &reports.Counterexample{Reason: e.Reason, Allowed: e.Allowed, Diff: e.Diff}
	numbers := transactionNumbers(s, h)
	processes, units := map[int]bool{}, map[int]bool{}
	for _, i := range e.Evidence {
		processes[h.Ops[i].Process] = true
		if numbers != nil {
			i = numbers[i]
		}
		units[i] = true
	}
	c.Processes, c.Operations = len(processes), len(units)
	shown := e.Evidence
	if len(shown) > longestCounterexample {
		end := max(longestCounterexample, slices.Index(shown, e.Culprit)+1)
		shown = shown[end-longestCounterexample : end]
		c.Reason += fmt.Sprintf(" It takes %d operations to show this; the timeline has %d of them.", len(e.Evidence), len(shown))
	}
	ops := make([]history.Op, len(shown))
	for k, i := range shown {
		ops[k] = h.Ops[i]
	}
	c.Timeline = timeline(s, h, ops)
	for k, i := range shown {
		c.Timeline.Ops[k].Culprit = i == e.Culprit
		if numbers != nil {
			c.Timeline.Ops[k].Transaction = numbers[i]
		}
	}
	joinParts(&c.Timeline)
	return c
}

// joinParts draws the parts of one call, which have the same times, as one operation.
func joinParts(t *reports.Timeline) {
	joined := t.Ops[:0]
	for _, op := range t.Ops {
		if n := len(joined); n > 0 && op.Continues && op.Process == joined[n-1].Process && op.Call == joined[n-1].Call {
			joined[n-1].Text += ", then " + op.Text
			joined[n-1].Culprit = joined[n-1].Culprit || op.Culprit
		} else {
			joined = append(joined, op)
		}
	}
	t.Ops = joined
}

// transactionNumbers numbers the transaction of each operation from 1, if there are transactions.
func transactionNumbers(s *spec.Spec, h *history.History) []int {
	if !s.IsTransactional() {
		return nil
	}
	numbers, open, count := make([]int, len(h.Ops)), map[int]int{}, 0
	for i := range h.Ops {
		op := &h.Ops[i]
		if open[op.Process] == 0 || op.Name == spec.Begin {
			count++
			open[op.Process] = count
		}
		numbers[i] = open[op.Process]
		aborted := op.Result == history.Bool(false) || op.Name == "Read" && op.Result.IsNull()
		if op.Pending() || aborted || op.Name == spec.Commit || op.Name == spec.Abort {
			delete(open, op.Process)
		}
	}
	return numbers
}

// timeline shows some of the history's operations, in lanes for just their processes.
func timeline(s *spec.Spec, h *history.History, ops []history.Op) reports.Timeline {
	var processes []int
	for _, op := range ops {
		processes = append(processes, op.Process)
	}
	slices.Sort(processes)
	processes = slices.Compact(processes)
	t := reports.Timeline{Omitted: len(h.Ops) - len(ops)}
	for _, p := range processes {
		t.Lanes = append(t.Lanes, h.ProcessName(p))
	}
	last := &h.Ops[len(h.Ops)-1]
	oneLine := len(h.Ops) > 1 && last.Line == 1 && last.EndLine <= 1
	for _, op := range ops {
		text := s.Format(&op)
		if s.Origin() == spec.MultiRegister && !op.Pending() { // its result repeats its argument
			text = s.Operation(op.Name).FormatCall(op.Result)
		}
		op.Process, _ = slices.BinarySearch(processes, op.Process)
		if oneLine {
			op.Line, op.EndLine = 0, 0 // they would tell nothing
		}
		t.Ops = append(t.Ops, reports.Operation{Op: op, Text: text})
	}
	return t
}

// witness returns the start of a history that passed, with points if it is linearizable.
func (c *check) witness() *reports.Timeline {
	const states = 400
	h := c.file.History
	judge := c.newJudge(c.property())
	judge.SetLimits(properties.Limits{States: states})
	shown := min(len(h.Ops), longestWitness)
	for n := shown; n > 0 && !c.Spec.IsTransactional(); n /= 2 {
		start := opening(h, n)
		if points, ok := judge.Witness(start); ok {
			for i := range n {
				start.Ops[i].Point = points[i]
			}
			t := timeline(c.Spec, h, start.Ops[:n])
			return &t
		}
		if c.property() != properties.Linearizable {
			break // to show points for a part would suggest that the whole has them
		}
	}
	t := timeline(c.Spec, h, h.Ops[:shown])
	for i, number := range transactionNumbers(c.Spec, &history.History{Ops: h.Ops[:shown]}) {
		t.Ops[i].Transaction = number
	}
	return &t
}

// opening returns the first n operations and, as pending ones, some of those that overlap them. Its
// times are stretched, to leave room for a point of each operation between any two events.
func opening(h *history.History, n int) *history.History {
	const mostOverlapping = 4 * longestWitness
	var end int64
	for _, op := range h.Ops[:n] {
		if !op.Pending() {
			end = max(end, op.Return)
		}
	}
	start := &history.History{}
	var times []int64
	for i, op := range h.Ops[:min(len(h.Ops), n+mostOverlapping)] {
		if i >= n && op.Call > end {
			break
		}
		if i >= n && op.Return > end {
			op.Return = history.Never
		}
		start.Ops, times = append(start.Ops, op), append(times, op.Call, op.Return)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	stretched := func(t int64) int64 {
		rank, _ := slices.BinarySearch(times, t)
		return int64((rank + 1) * (len(start.Ops) + 1))
	}
	for i := range start.Ops {
		op := &start.Ops[i]
		op.Call = stretched(op.Call)
		if !op.Pending() {
			op.Return = stretched(op.Return)
		}
	}
	return start
}
