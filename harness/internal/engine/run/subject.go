// Package run executes one workload under one strategy, and judges the outcome.
package run

import (
	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// Subject is an implementation under test.
type Subject struct {
	Bind bind.Binder
	// Open returns the implementation as it lives on one machine.
	Open func(m *sched.Machine, rules memory.Rules) Instance
	// Build, for an algorithm on base objects, makes the object of one process. Only such a subject has states.
	Build func(*memory.Process) any
	// CrashesByDefault lets processes crash even if no progress is claimed.
	CrashesByDefault bool
	// Interchangeable says that processes never learn their numbers.
	Interchangeable bool
	// Exclusive says that instances share memory, so that no two may run at once.
	Exclusive bool
	// UsesEntropy says that executions depend on the workload's entropy, which a replay must then keep.
	UsesEntropy bool
	// Edges, if set, is where workloads should probe the subject.
	Edges *generators.Edges
	Budgets
}

// Budgets are the amounts of search that suit a subject, where no option sets them.
type Budgets struct {
	Fill, StepLimit, Executions int
	// The sweep of small workloads gets one in so many of a sampled search's executions, and of its steps.
	SweepExecutionShare, SweepStepShare int
	// ShrinkSteps is for each stage of shrinking.
	ShrinkSteps int
}

// Instance is a subject on one machine. Its methods run on the machine's threads, Inspect aside.
type Instance interface {
	// Begin starts an execution, on the main thread.
	Begin(t *sched.Thread, w *generators.Workload)
	// Object returns the value whose methods the process calls. It runs on the main thread, once in
	// each execution for each process that takes part.
	Object(t *sched.Thread, process int) any
	// Enter and Leave come just before and after a method is called.
	Enter(t *sched.Thread, call *sched.Invocation)
	Leave(t *sched.Thread, result history.Value)
	// Order says that all that one thread has done comes before what the other does next: when the main
	// thread starts a process's thread, and when it has waited for one.
	Order(earlier, later *sched.Thread)
	// Inspect describes the latest execution.
	Inspect() Facts
}

// Demanding is an [Instance] that needs more of the machine than turns. It is asked before each execution.
type Demanding interface{ Needs() sched.Needs }

// Closer is an [Instance] that may have something to do on the main thread, when all calls have returned.
type Closer interface {
	Closes() bool
	Close(t *sched.Thread)
}

// Concluder is an [Instance] that has the last word on an execution, once its threads have been unwound.
type Concluder interface{ Conclude(Outcome) Outcome }

// Pauser is an [Instance] that acts between calls.
type Pauser interface {
	// BeforeCall comes before a call is announced, on the thread that is to make it.
	BeforeCall(t *sched.Thread)
}

// Receiver is an [Instance] that must know which method of which object is about to be called, after Enter.
type Receiver interface {
	Invoke(t *sched.Thread, object any, method string)
}

// Scout is an [Instance] that can tell which way through the code each call takes.
type Scout interface {
	// Paths calls execute, and returns for each call that returned in it a number that stands for its way.
	Paths(execute func()) []uint64
}

// Facts is what an instance knows of an execution.
type Facts struct {
	// Identified is set if a process did something that depends on its number or on the system's size.
	Identified bool
	// Failures counts the base objects that failed.
	Failures int
	// HeldFixed names what had one outcome, where the real thing has several.
	HeldFixed []string
	// Rare is set if code ran that seldom does.
	Rare bool
	// Objects holds, when tracing, the base objects with their initial values.
	Objects []reports.Object
}

// Algorithm returns the subject that is built on base objects, once for each process.
func Algorithm[T any](build func(*memory.Process) T) Subject {
	return Subject{
		Bind: bind.For[T](), Build: func(p *memory.Process) any { return build(p) }, CrashesByDefault: true,
		Budgets: Budgets{StepLimit: 5000, Executions: 30_000, SweepExecutionShare: 5, SweepStepShare: 5, ShrinkSteps: 30_000_000},
		Open: func(m *sched.Machine, rules memory.Rules) Instance {
			return &algorithm[T]{memory.NewStore(m, rules), build}
		},
	}
}

type algorithm[T any] struct {
	store *memory.Store
	build func(*memory.Process) T
}

func (a *algorithm[T]) Begin(_ *sched.Thread, w *generators.Workload) { a.store.Begin(w.N) }

func (a *algorithm[T]) Object(_ *sched.Thread, process int) any {
	return a.build(a.store.Process(process))
}

func (a *algorithm[T]) Enter(t *sched.Thread, call *sched.Invocation) { a.store.Enter(t, call.Hash) }

func (a *algorithm[T]) Leave(t *sched.Thread, result history.Value) { a.store.Leave(t, result) }

func (*algorithm[T]) Order(_, _ *sched.Thread) {}

func (a *algorithm[T]) Inspect() Facts {
	return Facts{Identified: a.store.Identified, Failures: a.store.Failures, Objects: a.store.Objects}
}
