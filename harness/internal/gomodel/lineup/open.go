package lineup

import (
	"fmt"
	"sync/atomic"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

var pulse atomic.Uint64

// Pulse returns a number that changes for as long as executions end. Any goroutine may call it.
func Pulse() uint64 { return pulse.Load() }

// Beat says that an execution has ended.
func Beat() { pulse.Add(1) }

// Overhead returns, in steps, what it has cost to begin and end the machine's execution and its threads.
func Overhead(m *sched.Machine) int {
	const perExecution, perThread, crowd = 20, 10, 16
	threads := len(m.Threads)
	return perExecution + perThread*threads + m.Steps*(threads/crowd)
}

// Open makes an object under the scheduler, and returns the kit of its type, or else why there is no object.
// Announce may be nil.
func Open(recipe invent.Recipe, sources *invent.Sources, insisted []string, announce func(string)) (kit *invent.Kit, failure string) {
	if announce != nil {
		announce("")
	}
	subject := (&plain.Subject{New: func(int) func(int) any {
		variable := recipe.Make()
		return func(int) any { return variable }
	}}).With(NewFindings())
	config := &run.Config{Spec: spec.Register, Subject: subject, Property: properties.Linearizable} // no call is made
	config.StepLimit = subject.StepLimit
	r, err := run.New(config)
	if err != nil {
		return nil, err.Error()
	}
	defer r.Close()
	var variable any
	outcome := r.Probe(1, &strategy.Guided{}, func(object any) { variable = object })
	switch {
	case outcome.Property == run.NoPanic:
		return nil, fmt.Sprintf("%.200v", r.Machine.Fault.Value)
	case outcome.Kind == run.Undecided && outcome.Reason != run.StillRunning:
		return nil, Obstacle(outcome.Reason)
	case variable == nil:
		return nil, "it never returns"
	}
	kit = invent.NewKit(recipe, variable, sources, insisted)
	kit.OnCall = announce
	return kit, ""
}

// Obstacle says why a method is left out, given the reason for which the model ended an execution.
func Obstacle(reason string) string {
	return reason + ", which is not modelled, and so was not let happen"
}
