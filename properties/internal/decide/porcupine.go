package decide

import (
	"context"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
)

// Porcupine judges steps on one object, trying no more than the given number of moves.
//
// Porcupine's only limit is a clock, and it runs the model on a goroutine where a panic would be
// fatal. So to stop it the model refuses every move, and a panic is carried back to the caller.
func (d *Decider) Porcupine(steps []plan.Step, allowance int) Outcome {
	var (
		stopped bool
		cause   any
		next    []spec.State
	)
	d.machine.steps = steps
	guard := func() {
		if c := recover(); c != nil {
			stopped, cause = true, c
		}
	}
	move := func(state, input any) (states []spec.State) {
		allowance--
		if stopped || allowance < 0 || !d.Budget.Spend() {
			stopped = true
			return nil
		}
		defer guard()
		from, _ := state.(spec.State)
		i, _ := input.(int32)
		// Porcupine must place every operation. A pending one that goes last has no effect to speak of.
		next = d.machine.Next(next[:0], from, i)
		if len(next) == 0 && steps[i].Optional() {
			return append(next, from)
		}
		return next
	}
	operations := make([]porcupine.Operation, len(steps))
	for i := range steps {
		operations[i] = porcupine.Operation{Input: int32(i), Call: steps[i].Call, Return: steps[i].Return}
	}
	branching := slices.ContainsFunc(steps, func(s plan.Step) bool { return s.Def.General || s.Skippable })
	legal := porcupine.CheckOperations(d.porcupineModel(move, branching), operations)
	switch {
	case cause != nil:
		panic(cause)
	case legal:
		return Holds
	case stopped:
		return Undecided
	default:
		return Violated
	}
}

func (d *Decider) porcupineModel(move func(state, input any) []spec.State, branching bool) porcupine.Model {
	typed := func(state any) spec.State { s, _ := state.(spec.State); return s }
	equal := func(a, b any) bool { return d.Spec.Equal(typed(a), typed(b)) }
	hash := func(state any) uint64 { return d.Spec.Hash(typed(state)) }
	if !branching {
		return porcupine.Model{
			Init: func() any { return d.Spec.Initial() }, Equal: equal, Hash: hash,
			StepContext: func(_ context.Context, state, input, _ any) (bool, any) {
				if next := move(state, input); len(next) > 0 {
					return true, next[0]
				}
				return false, nil
			},
		}
	}
	model := porcupine.NondeterministicModel{
		Init: func() []any { return []any{d.Spec.Initial()} }, Equal: equal, Hash: hash,
		Step: func(state, input, _ any) (states []any) {
			for _, next := range move(state, input) {
				states = append(states, next)
			}
			return states
		},
	}
	return model.ToModel()
}
