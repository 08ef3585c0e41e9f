package harness_test

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

func TestSharingOutsideBaseObjectsIsAnError(t *testing.T) {
	t.Parallel()
	var hidden atomic.Int64
	var smuggled atomic.Pointer[mem.Register[int]]
	for name, c := range map[string]struct {
		subject harness.Subject
		words   string
	}{
		"a variable that each run resets": {harness.Algorithm(func(*mem.Process) counting {
			hidden.Store(0)
			return counting{func() { hidden.Add(1) }, func() int { return int(hidden.Load()) }}
		}), "behaved differently"},
		"randomness": {preceded(func(p *mem.Process) func() {
			cells := mem.NewRegisters(p, "cells", 0)
			return func() { cells.At(rand.IntN(1000)).Read() }
		}), "randomness"},
		"a pointer in a register": {preceded(func(p *mem.Process) func() {
			mem.NewRegister(p, "next", struct{ p *int }{})
			return func() {}
		}), "a *int would let processes share memory"},
		"another's base object": {preceded(func(p *mem.Process) func() {
			smuggled.Store(new(mem.NewRegister(p, "R", 0)))
			return func() { smuggled.Load().Read() }
		}), "declared by p1"},
		"an initial value": {preceded(func(p *mem.Process) func() {
			mem.NewRegister(p, "R", p.ID())
			return func() {}
		}), "declared twice"},
		"a step in the constructor": {preceded(func(p *mem.Process) func() {
			mem.NewRegister(p, "R", 0).Write(1)
			return func() {}
		}), "errors_test.go"},
	} {
		t.Run(name, func(t *testing.T) {
			wantResult(t, quickly(t, spec.Counter, c.subject, harness.Workers(1)), "error", c.words)
		})
	}
}

type (
	wrongSignature struct{}
	needsPointer   struct{}
	tiny           struct{}
)

func (wrongSignature) Dequeue() int { return 0 }
func (*needsPointer) Enqueue(int)   {}
func (tiny) Deposit(int8)           {}

func subjectOf[T any](object T) harness.Subject {
	return harness.Algorithm(func(*mem.Process) T { return object })
}

func TestMisuseNamesTheRemedy(t *testing.T) {
	t.Parallel()
	right := harness.Algorithm(casCounter)
	large := spec.New("large", 0, spec.Command("Deposit", func(a, b int) int { return a + b }).With(spec.OneOf(1000)))
	stranger := generators.Workload{N: 1, Processes: [][]generators.Call{{{Op: "Decrement"}}}}
	wantResult(t, quickly(t, spec.Queue, subjectOf(wrongSignature{})), "error", "is Dequeue() int, but queue needs Dequeue() (int, bool)")
	wantResult(t, quickly(t, spec.Queue, subjectOf(needsPointer{})), "error", "return a pointer")
	wantResult(t, quickly(t, spec.Stack, right), "error", "none of the methods", "Push(int)")
	wantResult(t, quickly(t, spec.BoundedQueue, subjectOf(&pipe{})), "error", "Cap() int")
	wantResult(t, quickly(t, spec.Queue, subjectOf[error](nil)), "error", "returned nil")
	wantResult(t, quickly(t, large, subjectOf(tiny{})), "error", "1000 does not fit")
	wantResult(t, quickly(t, nil, right), "error", "specification is nil")
	wantResult(t, quickly(t, spec.Counter, harness.Subject{}), "error", "subject is empty")
	wantResult(t, quickly(t, spec.Counter, right, harness.Processes(0)), "error", "from 1 to 32")
	wantResult(t, quickly(t, spec.Counter, right, harness.Allow("magic")), "error", "fetch-and-increment")
	wantResult(t, quickly(t, spec.Counter, right, harness.HeldTo("regular")), "error", "regular")
	wantResult(t, quickly(t, spec.Counter, right, harness.Workloads(stranger)), "error", "Decrement")
	wantResult(t, quickly(t, spec.Counter.Only("Decrement"), right), "error", "no operation \"Decrement\"")
}

type pipe struct{}

func (*pipe) Len() int { return 0 }

func TestFaultySpecIsAnError(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	for words, s := range map[string]*spec.Spec{
		"changed the state that it was given": spec.New("mutates", []int{0},
			spec.Command("Increment", func(state []int, _ spec.None) []int { state[0]++; return state })),
		"not pure": spec.New("impure", 0, spec.Query("Read", func(int) int { return int(calls.Add(1)) })),
		"panicked": spec.New("panics", 0, spec.Command("Increment", func(n int, _ spec.None) int { return n + 1 + []int{0, 0, 0, 0, 0}[n] }),
			spec.Query("Read", func(n int) int { return n })),
	} {
		wantResult(t, quickly(t, s, harness.Algorithm(casCounter)), "error", words)
	}
}

func TestWhatWasNotCheckedIsInconclusive(t *testing.T) {
	t.Parallel()
	right := harness.Algorithm(casCounter)
	wantResult(t, quickly(t, spec.Counter, right, harness.Exhaustive(), harness.Executions(10)), "inconclusive", "budget")
	wantResult(t, quickly(t, spec.Counter, right, harness.Executions(1e9), harness.TimeLimit(time.Millisecond)), "inconclusive", "time limit")
	ctx, cancel := context.WithCancel(t.Context())
	result := harness.Run(ctx, spec.Counter, right, harness.OnProgress(func(int) { cancel() }), harness.Executions(1e9))
	wantResult(t, result, "inconclusive", "interrupted")
}

func TestCodeThatBlocksUnseenIsLeftBehind(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	defer close(release)
	blocks := preceded(func(*mem.Process) func() { return func() { <-release } })
	wantResult(t, quickly(t, spec.Counter, blocks, harness.TimeLimit(time.Millisecond*200)), "inconclusive", "time limit")
}

func TestGoexitIsAnError(t *testing.T) {
	t.Parallel()
	wantResult(t, quickly(t, spec.Counter, preceded(func(*mem.Process) func() { return runtime.Goexit })), "error", "Goexit")
}

func TestRecoveringCodeCannotHideTheEnd(t *testing.T) {
	t.Parallel()
	subject := harness.Algorithm(func(p *mem.Process) counting {
		c := lossyCounter(p)
		return counting{func() {
			defer func() { _ = recover() }()
			c.increment()
		}, c.read}
	})
	wantResult(t, quickly(t, spec.Counter, subject), "violation linearizable 2/3")
}
