package engine

import (
	"fmt"

	"github.com/interleave/interleave/spec"
)

// checkPurity spot-checks that operations neither change the state that they are given nor depend on
// anything else.
func checkPurity(s *spec.Spec) (err error) {
	if s.Err() != nil || s.IsTask() {
		return nil
	}
	var op *spec.Operation
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("spec %s is faulty: %s panicked: %v", s.Name(), op.Name, recovered)
		}
	}()
	const rounds = 4
	state, ops := s.Initial(), s.Operations()
	for i := range rounds * len(ops) {
		op = ops[i/2%len(ops)]
		arg := op.Domain.Simplest()
		if choices := op.Domain.Choices; len(choices) > 0 {
			arg = choices[i%len(choices)]
		}
		before, hash := state.String(), s.Hash(state)
		first := op.Step(nil, state, 0, arg)
		if s.Hash(state) != hash {
			return fmt.Errorf("spec %s is faulty: %s changed the state that it was given, from %s to %s: "+
				"copy the state, and return the copy", s.Name(), op.FormatCall(arg), before, state)
		}
		if err := checkOutcomes(s, op.FormatCall(arg), first, op.Step(nil, state, 0, arg)); err != nil {
			return err
		}
		if len(first) > 0 {
			state = first[i%len(first)].State
		}
	}
	return nil
}

func checkOutcomes(s *spec.Spec, call string, first, second []spec.Transition) error {
	const fault = "spec %s is faulty: %s did two different things in the same state, so it is not pure. " +
		"Use spec.Relation to allow several outcomes%s"
	if len(first) != len(second) {
		return fmt.Errorf(fault, s.Name(), call, "")
	}
	for i, a := range first {
		if b := second[i]; a.Result != b.Result {
			return fmt.Errorf(fault, s.Name(), call, fmt.Sprintf(": it returned %v, then %v", a.Result, b.Result))
		} else if !s.Equal(a.State, b.State) {
			return fmt.Errorf(fault, s.Name(), call, ". The states differ:\n"+s.Diff(a.State, b.State))
		}
	}
	return nil
}
