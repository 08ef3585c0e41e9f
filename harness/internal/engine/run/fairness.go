package run

import (
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/monitor"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// The properties of fairness.
const (
	DeadlockFree         = "deadlock-free"
	StarvationFree       = "starvation-free"
	FirstComeFirstServed = "first-come-first-served"
)

// Fairness is what is claimed of the operations that may wait.
type Fairness struct{ DeadlockFree, StarvationFree, InOrder bool }

// FairnessOf returns the claims with the given names.
func FairnessOf(names []string) Fairness {
	return Fairness{slices.Contains(names, DeadlockFree), slices.Contains(names, StarvationFree), slices.Contains(names, FirstComeFirstServed)}
}

// Claimed reports whether anything is.
func (f Fairness) Claimed() bool { return f != Fairness{} }

// Properties names the claims.
func (f Fairness) Properties() (names []string) {
	for i, claimed := range []bool{f.DeadlockFree, f.StarvationFree, f.InOrder} {
		if claimed {
			names = append(names, []string{DeadlockFree, StarvationFree, FirstComeFirstServed}[i])
		}
	}
	return names
}

// Deadlock names the weakest claim that a deadlock breaks, or is "".
func (f Fairness) Deadlock() string {
	switch {
	case f.DeadlockFree:
		return DeadlockFree
	case f.StarvationFree:
		return StarvationFree
	default:
		return ""
	}
}

// Watched returns what a monitor of the latest execution is to know.
func (r *Runner) Watched() *monitor.Config {
	return &monitor.Config{Spec: r.Spec, N: r.Machine.History.N, Processes: r.plan.participants}
}

// Overtaking returns a call of the latest execution that returned before its turn, and one that it overtook; or -1.
func (r *Runner) Overtaking() (overtaker, overtaken int, err error) {
	m := r.Machine
	if !m.KeepsDoorways || !r.hasDoorway() {
		return -1, -1, nil
	}
	r.Marked = true
	return monitor.Overtaking(r.Watched(), &m.History, m.Doorways)
}

func (r *Runner) hasDoorway() bool {
	return slices.ContainsFunc(r.Machine.Doorways, func(end int64) bool { return end != 0 })
}

func (r *Runner) judgeOrder() Outcome {
	switch overtaker, _, err := r.Overtaking(); {
	case err != nil:
		return Outcome{Kind: Undecided, Reason: err.Error()}
	case overtaker >= 0:
		return Outcome{Kind: Violated, Property: FirstComeFirstServed, Judged: true}
	default:
		return Outcome{}
	}
}

// InDoorway reports whether the thread's call has a doorway, and is still in it.
func (r *Runner) InDoorway(t *sched.Thread) bool {
	return r.Machine.KeepsDoorways && t.Op() != sched.NoOp && r.Machine.Doorways[t.Op()] == 0 &&
		monitor.Queues(r.Spec.Operation(t.Invocation().Name))
}
