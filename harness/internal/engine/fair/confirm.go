package fair

import (
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/monitor"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Violation is a lasso that has been run, and found to break a claim.
type Violation struct {
	*Lasso
	Property string
	// Rounds is how many times the loop went round.
	Rounds int
	// Victims holds the calls that never return, as indexes into the history.
	Victims []int
	// Served counts the calls that return in each round.
	Served int
	// Minimal is set if no smaller workload has such a loop.
	Minimal bool

	start int64 // of the loop, on the clock of the history
}

// Confirm runs the loop so many times on a runner from [NewRunner]. It returns the claim that this breaks, or nil.
func (l *Lasso) Confirm(r *run.Runner, rounds int) *Violation {
	r.Load(l.unrolled(r.Spec, rounds+1), true)
	lap := l.lap(rounds, r.Subject.Build == nil)
	if outcome := r.Execute(lap); outcome.Ending != sched.Cut || !lap.complete() {
		return nil
	}
	j := judgement{Runner: r, lap: lap, found: Violation{Lasso: l, Rounds: rounds, start: lap.start}}
	j.decide()
	if j.found.Property == "" {
		return nil
	}
	return &j.found
}

// judgement works out which claim a loop breaks, from the execution that has just gone round it.
type judgement struct {
	*run.Runner
	*lap
	found Violation
	// stuck holds the threads whose calls were pending throughout, and may wait.
	stuck []*sched.Thread
}

func (j *judgement) decide() {
	defer func() {
		if recover() != nil {
			j.found.Property = "" // the ordinary search reports a specification that panics
		}
	}()
	ops := j.Machine.History.Ops
	for _, t := range j.Stranded() {
		if ops[t.Op()].Call <= j.start && t.Invocation().MayWait {
			j.stuck = append(j.stuck, t)
		}
	}
	for _, op := range ops {
		if op.Return > j.start && op.Return <= j.end {
			j.found.Served++
		}
	}
	if len(j.stuck) > 0 && !j.unfair && j.allLetGo() {
		j.decideWaiting()
	}
	for _, t := range j.stuck {
		if j.found.Property == "" && j.InDoorway(t) && !j.stalled[t.ID] {
			j.found.Property, j.found.Victims = run.FirstComeFirstServed, []int{t.Op()}
		}
	}
}

// allLetGo reports whether each process holds nothing, or is giving it back, at some moment of the loop.
func (j *judgement) allLetGo() bool {
	holdings, letGo := map[int]spec.Holding{}, map[int]bool{}
	for _, op := range j.Machine.History.Ops {
		if op.Call > j.end {
			break
		}
		def, before := j.Spec.Operation(op.Name), holdings[op.Process]
		if op.Return > j.start && (def.Releases || before.Count() == 0) {
			letGo[op.Process] = true
		}
		if op.Return <= j.end {
			holdings[op.Process] = before.After(def, op.Result)
		}
	}
	for process, holding := range holdings {
		if holding.Count() > 0 && !letGo[process] {
			return false
		}
	}
	return true
}

func (j *judgement) decideWaiting() {
	watched, ops := j.Watched(), j.Machine.History.Ops
	set := func(t *sched.Thread) monitor.Set { return 1 << slices.Index(watched.Processes, t.Process) }
	shown := slices.IndexFunc(ops, func(op history.Op) bool { return op.Call > j.end })
	if shown < 0 {
		shown = len(ops)
	}
	f := monitor.Follow(watched, &history.History{Ops: ops[:shown]}, nil)
	for f.Next(j.start + 1) {
	}
	if j.found.Served == 0 {
		var all monitor.Set
		for _, t := range j.Stranded() {
			all |= set(t)
		}
		if !f.Excuses(all) {
			j.found.Property = j.Fairness.Deadlock()
			for _, t := range j.stuck {
				j.found.Victims = append(j.found.Victims, t.Op())
			}
		}
		return
	}
	for j.Fairness.StarvationFree && f.Next(j.end+1) {
		for _, t := range j.stuck {
			rivals := monitor.Rivals(j.Spec.Operation(ops[t.Op()].Name), j.Spec.Operation(ops[f.Op].Name))
			if f.Returned && (rivals || !f.Excuses(set(t))) {
				j.found.Property, j.found.Victims = run.StarvationFree, []int{t.Op()}
				return
			}
		}
	}
}
