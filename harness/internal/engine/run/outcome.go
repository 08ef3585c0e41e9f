package run

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/properties"
)

// Outcome is the verdict on one execution.
type Outcome struct {
	Kind   Kind
	Ending sched.Ending
	// Property is what was broken. Judged is set if the history alone shows that.
	Property string
	Judged   bool
	// Reason says why the execution is undecided or invalid.
	Reason string
}

// Kind is a kind of outcome.
type Kind uint8

// The kinds of outcome.
const (
	Passed Kind = iota
	Violated
	Undecided
	// Invalid means that the specification or the implementation cannot be checked as it is.
	Invalid
)

// conclude runs the execution to its end, and judges it.
func (r *Runner) conclude(strategy sched.Strategy) (outcome Outcome) {
	late := false // no loop had been seen by the step limit
	for {
		ending := r.Machine.Run()
		if r.Literal && ending != sched.Faulted {
			return Outcome{Ending: ending}
		}
		switch ending {
		case sched.Faulted:
			outcome = r.fault()
			if r.gaveUpOnLock() {
				outcome = r.judge()
			}
		case sched.Cut:
			// A cut is as if all had crashed.
			abandoner, ok := strategy.(interface{ Abandoned() bool })
			if (!ok || !abandoner.Abandoned()) && (r.PrefixClosed() || r.Crashes > 0) {
				outcome = r.judge()
			}
		case sched.Stuck, sched.Overrun:
			outcome = r.judge()
			if outcome.Kind == Passed {
				outcome = r.standstill(ending)
				if late && outcome.Property == NoLivelock {
					outcome.Property = StepLimit // the trace ends at the limit, so it could not show the loop
				}
				if r.hasty {
					break
				}
				if (outcome.Property == NoDeadlock || outcome.Property == FirstComeFirstServed) && r.Machine.Insist() ||
					(outcome.Property == NoLivelock || outcome.Property == StepLimit) && r.Machine.Prolong() {
					outcome, late = Outcome{}, outcome.Property == StepLimit
					continue
				}
			}
		default:
			outcome = r.judge()
		}
		outcome.Ending = ending
		return outcome
	}
}

func (r *Runner) fault() Outcome {
	fault := &r.Machine.Fault
	switch fault.Kind {
	case sched.Panic:
		if unfit, ok := fault.Value.(bind.Unfit); ok {
			return Outcome{Kind: Invalid, Reason: unfit.Reason}
		}
		return Outcome{Kind: Violated, Property: NoPanic}
	case sched.PastBound:
		op := r.Spec.Operation(fault.Thread.Invocation().Name)
		_, property := r.BoundOn(op, r.plan.workload.N, len(r.plan.participants))
		return Outcome{Kind: Violated, Property: property}
	case sched.Unsupported:
		return Outcome{Kind: Undecided, Reason: fault.Reason}
	case sched.Misuse:
		return Outcome{Kind: Invalid, Property: fault.Property, Reason: fault.Reason}
	default:
		return Outcome{Kind: Violated, Property: fault.Property}
	}
}

// cached returns the place in the cache for the latest history, and the key that it would have there.
func (r *Runner) cached(question uint64) (place *uint64, key uint64) {
	key = mix.Hash(r.Machine.HistoryHash, uint64(r.Machine.History.N)<<1|question)
	return &r.passed[key%uint64(len(r.passed))], key
}

func (r *Runner) judge() Outcome {
	place, key := r.cached(0)
	if *place == key || len(r.Machine.History.Ops) == 0 {
		return Outcome{}
	}
	outcome := r.judgeResults()
	if outcome.Kind == Passed {
		outcome = r.judgeOrder()
	}
	if outcome.Kind == Passed {
		*place = key
	}
	return outcome
}

func (r *Runner) judgeResults() Outcome {
	if r.Unjudged {
		return Outcome{}
	}
	verdict, err := r.Judge.Decide(&r.Machine.History)
	switch {
	case err != nil:
		return Outcome{Kind: Invalid, Reason: err.Error()}
	case verdict.Outcome == properties.Violated:
		return Outcome{Kind: Violated, Property: verdict.Property, Judged: true}
	case verdict.Outcome == properties.Undecided:
		return Outcome{Kind: Undecided, Reason: verdict.Reason}
	}
	return Outcome{}
}

// Stranded returns the threads that are left in an operation, and have not crashed.
func (r *Runner) Stranded() (threads []*sched.Thread) {
	for _, t := range r.Machine.Threads {
		if t.Op() != sched.NoOp && t.State() != sched.Crashed {
			threads = append(threads, t)
		}
	}
	return threads
}

// standstill judges an execution in which operations could not return.
func (r *Runner) standstill(ending sched.Ending) Outcome {
	m, stranded := r.Machine, r.Stranded()
	for _, t := range stranded {
		if r.Progress != sched.Blocking && !t.Invocation().MayWait {
			return Outcome{Kind: Violated, Property: r.Claim()}
		}
	}
	if slices.ContainsFunc(stranded, r.InDoorway) && r.hasDoorway() {
		return Outcome{Kind: Violated, Property: FirstComeFirstServed}
	}
	if m.Crashed > 0 || r.AllowStandstill {
		return Outcome{} // nothing was claimed, so they may wait for the dead
	}
	if outcome, excused := r.excuse(stranded); excused {
		return outcome
	}
	if ending == sched.Stuck {
		return Outcome{Kind: Violated, Property: NoDeadlock}
	}
	for _, t := range m.Threads {
		if t.State() == sched.Runnable && !t.Background && !t.Circling() {
			return Outcome{Kind: Violated, Property: StepLimit}
		}
	}
	return Outcome{Kind: Violated, Property: NoLivelock}
}

// excuse reports whether the specification has the stranded operations wait, or cannot tell.
func (r *Runner) excuse(stranded []*sched.Thread) (Outcome, bool) {
	if _, refereed := r.Instance.(Referee); refereed || len(stranded) == 0 {
		return Outcome{}, false // the referee will tell, or it is the constructor that cannot go on
	}
	place, key := r.cached(1)
	if *place == key {
		return Outcome{}, true
	}
	ops := make([]int, len(stranded))
	for i, t := range stranded {
		ops[i] = t.Op()
	}
	may, err := r.Judge.MayWait(&r.Machine.History, ops)
	if err != nil {
		return Outcome{Kind: Undecided, Reason: fmt.Sprintf("it is not known whether a call was right to wait: %v", err)}, true
	}
	if may {
		*place = key
	}
	return Outcome{}, may
}
