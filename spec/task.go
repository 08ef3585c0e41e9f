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
}

// NewTask returns the specification of a one-shot task: each process calls the method at most
// once, with an input from the domain, and all conditions must hold.
func NewTask[I, O any](name, method string, inputs Domain, conditions ...Condition[I, O]) *Spec {
	anyOutput := func(None, int, I) []Outcome[None, O] { return nil }
	s := New(name, None{}, Relation(method, anyOutput).With(inputs))
	s.task = &task{check: func(h *history.History, names []string) (string, string) {
		run := Run[I, O]{N: max(h.N, len(h.Ops)), Calls: make([]TaskCall[I, O], len(h.Ops))}
		for i := range h.Ops {
			op := &h.Ops[i]
			run.Calls[i] = TaskCall[I, O]{op.Process, decoded[I](op.Arg), decoded[O](op.Result), !op.Pending()}
		}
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
	for _, condition := range conditions {
		s.task.conditions = append(s.task.conditions, condition.Name)
	}
	if len(conditions) == 0 {
		s.fail(errors.New("it has no conditions, so nothing could fail it: pass at least one to spec.NewTask"))
	}
	return s
}

// IsTask reports whether the specification is a one-shot task, not a state machine.
func (s *Spec) IsTask() bool { return s.task != nil }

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
		d.task = &task{[]string{name}, s.task.check}
	})
}
