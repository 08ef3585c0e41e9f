package engine

import (
	"context"
	"fmt"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/evidence"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func (c *check) replayOf(found *search.Finding, trace *evidence.Trace, minimal bool) *reports.Replay {
	w := found.Workload
	replay := &reports.Replay{
		Version: reports.ReplayVersion, Name: c.Name, Spec: c.asked.Name(), Property: found.Property,
		Origin: c.Origin, Minimal: minimal, N: w.N, Before: stored(w.Before), After: stored(w.After),
		Processes: [][]reports.ReplayCall{}, Choices: found.Record.Choices,
		Crashes: c.config.Crashes, StepLimit: c.config.StepLimit, Steps: trace.Lines(),
	}
	if c.config.Subject.UsesEntropy {
		replay.Entropy = w.Entropy
	}
	replay.GoroutinesStop = c.config.GoroutinesStop
	replay.Wording, replay.Fairness = trace.Wording(), c.Fairness.Properties()
	for _, calls := range w.Processes {
		replay.Processes = append(replay.Processes, stored(calls))
	}
	for _, turn := range found.Record.Schedule {
		if last := len(replay.Schedule) - 1; last >= 0 && replay.Schedule[last][0] == int(turn.Thread) {
			replay.Schedule[last][1]++
		} else {
			replay.Schedule = append(replay.Schedule, [2]int{int(turn.Thread), 1})
		}
	}
	return replay
}

func stored(calls []generators.Call) (list []reports.ReplayCall) {
	for _, c := range calls {
		body := stored(c.Body)
		for i := range body {
			body[i].Process = c.Process
		}
		list = append(list, reports.ReplayCall{Process: c.Process, Op: c.Op, Arg: c.Arg, Body: body})
	}
	return list
}

func loaded(calls []reports.ReplayCall) (list []generators.Call) {
	for _, c := range calls {
		list = append(list, generators.Call{Process: c.Process, Op: c.Op, Arg: c.Arg, Body: loaded(c.Body)})
	}
	return list
}

// WorkloadOf returns the workload that a replay holds.
func WorkloadOf(replay *reports.Replay) *generators.Workload {
	w := &generators.Workload{N: replay.N, Before: loaded(replay.Before), After: loaded(replay.After), Entropy: replay.Entropy}
	for _, calls := range replay.Processes {
		w.Processes = append(w.Processes, loaded(calls))
	}
	return w
}

// Replay runs a stored execution again.
func Replay(ctx context.Context, replay *reports.Replay, s *spec.Spec, subject run.Subject, o *Options) *reports.Result {
	o.StepLimit, o.Crashes, o.Exhaustive = replay.StepLimit, &replay.Crashes, false
	o.tirelessGoroutines, o.ExtraSteps = !replay.GoroutinesStop, 0
	o.Fairness = run.FairnessOf(replay.Fairness)
	return supervised(ctx, s, subject, o, func(c *check) *reports.Result { return c.replay(replay) })
}

func (c *check) replay(replay *reports.Replay) *reports.Result {
	if replay.Spec != c.asked.Name() {
		return c.failure(fmt.Sprintf("the replay is of spec %q, not of %q: run it with the check that wrote it",
			replay.Spec, c.asked.Name()))
	}
	w := WorkloadOf(replay)
	if err := w.Validate(c.config.Spec); err != nil {
		return c.failure("the replay does not fit: " + err.Error())
	}
	run.Label(w)
	record := strategy.Record{Choices: replay.Choices}
	for _, stretch := range replay.Schedule {
		for range stretch[1] {
			record.Schedule = append(record.Schedule, sched.Turn{Thread: int32(stretch[0])})
		}
	}
	if replay.Loop != nil {
		return c.replayLoop(replay, w, record)
	}
	r, err := run.New(c.config)
	if err != nil {
		return c.failure(err.Error())
	}
	defer r.Close()
	c.watch(r)
	r.Load(w, true)
	return c.replayed(replay, r, evidence.Run(r, record))
}

func (c *check) replayed(replay *reports.Replay, r *run.Runner, trace *evidence.Trace) *reports.Result {
	w := r.Workload()
	c.tally = search.Tally{
		Executions: 1, Workloads: 1, Steps: r.Machine.Steps, Processes: len(w.Participants()), Operations: w.Operations(),
	}
	for _, op := range r.Machine.History.Ops {
		c.tally.Exercised = append(c.tally.Exercised, op.Name)
	}
	change := divergence(replay, trace)
	var result *reports.Result
	switch {
	case trace.Kind == run.Invalid:
		c.blame = trace.Property
		return c.failure(trace.Reason + evidence.Place(r))
	case trace.Kind == run.Violated:
		result = c.report(reports.Violation)
		result.Property, result.Counterexample = trace.Property, trace.Counterexample()
		if change == "" {
			result.Counterexample.Minimal, result.Counterexample.Replay = replay.Minimal, replay
		} else {
			found := &search.Finding{Outcome: trace.Outcome, Workload: w, Record: strategy.RecordOf(r.Machine)}
			result.Counterexample.Replay = c.replayOf(found, trace, false)
			result.Notes = append(result.Notes, "This is not the run that was stored: "+change+".")
		}
	case change != "":
		result = c.doubt(change + ". Search again to learn whether the violation is gone")
	case trace.Kind == run.Undecided:
		result = c.doubt(trace.Reason)
	default:
		result = c.doubt("the stored steps no longer end in the violation, so the code has changed after the last " +
			"of them. Search again to learn whether it is gone")
	}
	result.Seed, result.Coverage.Mode, result.Coverage.Values = 0, reports.Replayed, ""
	return result
}

// divergence says where the execution left the stored one, or returns "".
func divergence(replay *reports.Replay, trace *evidence.Trace) string {
	before, now := replay.Steps, trace.Lines()
	line := func(lines []string, i int) string {
		if i < len(lines) {
			return fmt.Sprintf("%q", lines[i])
		}
		return "no such step"
	}
	for i := range max(len(before), len(now)) {
		if i >= min(len(before), len(now)) || !trace.SameStep(before[i], now[i], replay.Wording) {
			return fmt.Sprintf("the code has changed, and the replay diverged at step %d: the file has %s, but now there is %s",
				i+1, line(before, i), line(now, i))
		}
	}
	if !trace.Faithful {
		return fmt.Sprintf("the code has changed, and the replay diverged after step %d: the schedule no longer fits", len(now))
	}
	return ""
}
