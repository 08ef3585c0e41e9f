package run

import (
	"runtime"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Unexcused returns the stranded threads whose calls the specification does not let wait. If it lets each, but
// not all together, it returns all.
func (r *Runner) Unexcused() []*sched.Thread {
	stranded := r.Stranded()
	unexcused := slices.DeleteFunc(slices.Clone(stranded), func(t *sched.Thread) bool {
		may, err := r.Judge.MayWait(&r.Machine.History, []int{t.Op()})
		return may && err == nil
	})
	if len(unexcused) == 0 {
		return stranded
	}
	return unexcused
}

// gaveUpOnLock reports whether the fault is the code's answer to a deadlock of our own making: it came on purpose,
// after a timeout, while calls waited for a lock that the workload never releases.
func (r *Runner) gaveUpOnLock() bool {
	m := r.Machine
	_, accident := m.Fault.Value.(runtime.Error)
	if !m.TimedOut || accident || m.Fault.Kind != sched.Panic && m.Fault.Kind != sched.Unsupported {
		return false
	}
	if slices.ContainsFunc(m.Threads, func(t *sched.Thread) bool {
		return !t.Background && t.State() != sched.Done && (t.Op() == sched.NoOp || !r.Spec.Operation(t.Invocation().Name).Acquires)
	}) {
		return false
	}
	outcome, excused := r.excuse(r.Stranded())
	return excused && outcome.Kind == Passed
}
