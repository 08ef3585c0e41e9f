package spec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// Run is how a one-shot task went.
type Run[I, O any] struct {
	// N is the number of processes in the system, whether they took part or not.
	N int
	// Calls has an entry for each process that took part.
	Calls []TaskCall[I, O]
}

// Done returns the calls that have an output.
func (r Run[I, O]) Done() []TaskCall[I, O] {
	return slices.DeleteFunc(slices.Clone(r.Calls), func(call TaskCall[I, O]) bool { return !call.Done })
}

// TaskCall is one process's part in a [Run].
type TaskCall[I, O any] struct {
	Process int
	Input   I
	// Output means nothing unless Done: a process may crash before it has one.
	Output O
	Done   bool
}

// Condition is one rule of a task. It must hold however many processes crash.
type Condition[I, O any] struct {
	// Name is what reports call the rule, such as "agreement".
	Name string
	// Broken says in a sentence how the run breaks the rule, or returns "" if it does not.
	Broken func(Run[I, O]) string
}

type task struct {
	conditions []string
	// check tries the named conditions, in the order of their definition.
	check func(h *history.History, names []string) (condition, reason string)
	// waits, if set, reports whether a pending call is right to wait.
	waits func(h *history.History, call int) bool
	// repeats is set if a process may call any number of times.
	repeats bool
}

func runOf[I, O any](h *history.History) Run[I, O] {
	run := Run[I, O]{N: max(h.N, len(h.Ops)), Calls: make([]TaskCall[I, O], len(h.Ops))}
	for i := range h.Ops {
		op := &h.Ops[i]
		run.Calls[i] = TaskCall[I, O]{op.Process, decoded[I](op.Arg), decoded[O](op.Result), !op.Pending()}
	}
	return run
}

// NewTask returns the specification of a one-shot task: each process calls the method at most
// once, with an input from the domain, and all conditions must hold.
//
// Every call must return, whoever else takes part. But if the output is [None], as at a barrier, a call
// may wait for as long as its return would break a condition.
func NewTask[I, O any](name, method string, inputs Domain, conditions ...Condition[I, O]) *Spec {
	var waits func(Run[I, O], TaskCall[I, O]) bool
	if _, silent := any(*new(O)).(None); silent {
		waits = func(run Run[I, O], call TaskCall[I, O]) bool {
			for i := range run.Calls {
				run.Calls[i].Done = run.Calls[i].Done || run.Calls[i].Process == call.Process
			}
			return slices.ContainsFunc(conditions, func(c Condition[I, O]) bool { return c.Broken(run) != "" })
		}
	}
	return NewWaitingTask(name, method, inputs, waits, conditions...)
}

// NewWaitingTask is [NewTask] for calls that wait for each other, as at an exchanger. When no process can
// go on, waits is asked of each call that has no output whether it is right to have none.
func NewWaitingTask[I, O any](
	name, method string, inputs Domain, waits func(Run[I, O], TaskCall[I, O]) bool, conditions ...Condition[I, O],
) *Spec {
	anyOutput := Relation(method, func(None, int, I) []Outcome[None, O] { return nil }).With(inputs)
	anyOutput.base.Waits = waits != nil
	s := New(name, None{}, anyOutput)
	s.task = &task{check: func(h *history.History, names []string) (string, string) {
		run := runOf[I, O](h)
		for _, condition := range conditions {
			if len(names) < len(conditions) && !slices.Contains(names, condition.Name) {
				continue
			}
			if reason := condition.Broken(run); reason != "" {
				return condition.Name, reason
			}
		}
		return "", ""
	}}
	if waits != nil {
		s.task.waits = func(h *history.History, call int) bool {
			run := runOf[I, O](h)
			return waits(run, run.Calls[call])
		}
	}
	for _, condition := range conditions {
		s.task.conditions = append(s.task.conditions, condition.Name)
	}
	if len(conditions) == 0 {
		s.fail(errors.New("it has no conditions, so nothing could fail it: pass at least one to spec.NewTask"))
	}
	return s
}

// IsTask reports whether the specification is a task, not a state machine.
func (s *Spec) IsTask() bool { return s.task != nil }

// IsOneShot reports whether it is a task that each process calls at most once, as all but [Barrier] are.
func (s *Spec) IsOneShot() bool { return s.task != nil && !s.task.repeats }

// TaskWaits reports whether the history's pending call with the given index is right to wait.
func (s *Spec) TaskWaits(h *history.History, call int) bool {
	return s.task != nil && s.task.waits != nil && s.task.waits(h, call)
}

// Conditions returns the names of a task's conditions.
func (s *Spec) Conditions() []string {
	if s.task == nil {
		return nil
	}
	return s.task.conditions
}

// CheckTask returns the first of a task's conditions that the history breaks, and how; or "", "".
func (s *Spec) CheckTask(h *history.History) (condition, reason string) {
	return s.task.check(h, s.task.conditions)
}

// OnlyCondition returns the task with just one of its conditions, so that no other can hide a breach of it.
func (s *Spec) OnlyCondition(name string) *Spec {
	return s.derive(func(d *Spec) {
		if !slices.Contains(s.Conditions(), name) {
			d.fail(fmt.Errorf("there is no condition %q: it has %q", name, s.Conditions()))
			return
		}
		d.task = new(*s.task)
		d.task.conditions = []string{name}
	})
}
