package harness

import (
	"cmp"
	"errors"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/properties"
)

// HeldTo sets the property that histories must have. The default is [properties.Default].
func HeldTo(property properties.Property) Option {
	return Option{func(o *engine.Options) { o.Property = property }}
}

// ObstructionFree claims that an operation returns if it runs alone, wherever the others have stopped.
// Like all claims of progress, it leaves out the operations that the specification lets wait.
func ObstructionFree() Option { return progress(sched.ObstructionFree) }

// LockFree claims that some operation returns as long as any takes steps.
func LockFree() Option { return progress(sched.LockFree) }

// WaitFree claims that every operation returns within a number of its own steps: the bound, in a system
// of n processes of which k take part. With a nil bound, that is the [StepLimit], and some workloads have
// another process make that many calls during one operation.
func WaitFree(bound func(n, k int) int) Option {
	return Option{func(o *engine.Options) {
		progress(sched.WaitFree).apply(o)
		o.Starve = bound == nil
		if bound != nil {
			o.Bounds = append(o.Bounds, run.Bound{Property: "wait-free", Steps: bound})
		}
	}}
}

func progress(claim sched.Progress) Option {
	return Option{func(o *engine.Options) { o.Progress = max(o.Progress, claim) }}
}

// StepBound claims that the named operations, or all, take at most so many steps in a system of n
// processes of which k take part.
func StepBound(bound func(n, k int) int, operations ...string) Option {
	return Option{func(o *engine.Options) {
		if bound == nil {
			o.Err = cmp.Or(o.Err, errors.New("a step bound is nil: give a function"))
			return
		}
		o.Bounds = append(o.Bounds, run.Bound{Property: "step-bound", Operations: operations, Steps: bound})
	}}
}

// Adaptive claims that the steps of an operation are bounded in the number k of processes that take
// part, however many there are. Some workloads then run in a system of 64 processes or more.
func Adaptive(bound func(k int) int) Option {
	return Option{func(o *engine.Options) {
		if bound == nil {
			o.Err = cmp.Or(o.Err, errors.New("the bound of Adaptive is nil: give a function of k"))
			return
		}
		o.Adaptive = bound
		o.Bounds = append(o.Bounds, run.Bound{Property: "adaptive", Steps: func(_, k int) int { return bound(k) }})
	}}
}

// Allow limits an [Algorithm] to the given kinds of base object.
func Allow(kinds ...mem.Kind) Option {
	names := make([]string, len(kinds))
	for i, kind := range kinds {
		names[i] = string(kind)
	}
	return Option{func(o *engine.Options) { o.Err = cmp.Or(o.Err, o.Rules.Allow(names)) }}
}

// SingleWriter lets only one process write each register of an [Algorithm].
func SingleWriter() Option { return Option{func(o *engine.Options) { o.Rules.SingleWriter = true }} }

// SingleReader lets only one process read each register of an [Algorithm].
func SingleReader() Option { return Option{func(o *engine.Options) { o.Rules.SingleReader = true }} }

// Anonymous forbids the processes of an [Algorithm] to know their numbers.
func Anonymous() Option { return Option{func(o *engine.Options) { o.Rules.Anonymous = true }} }
