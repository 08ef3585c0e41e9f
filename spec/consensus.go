package spec

import (
	"fmt"
	"slices"
)

// Consensus is the task in which all processes decide the same one of the values proposed.
// Proposals are from 0 to 3.
//
//	Propose(v int) int
var Consensus = builtin(agreement("consensus", 1))

// SetAgreement returns the task in which processes decide at most k different ones of the values proposed.
// Proposals are from 0 to 3. The task for k = 2 is built in.
//
//	Propose(v int) int
func SetAgreement(k int) *Spec { return agreement(fmt.Sprintf("%d-set-agreement", k), k) }

var _ = builtin(SetAgreement(2))

var proposals = Range(0, 3)

func agreement(name string, k int) *Spec {
	return NewTask(name, "Propose", proposals, validity(func(decided int) int { return decided }),
		Condition[int, int]{"agreement", func(run Run[int, int]) string {
			var decided []int
			var who []string
			for _, call := range run.Done() {
				if !slices.Contains(decided, call.Output) {
					decided, who = append(decided, call.Output), append(who, fmt.Sprintf("p%d decided %d", call.Process, call.Output))
				}
			}
			switch {
			case len(decided) <= k:
				return ""
			case k == 1:
				return fmt.Sprintf("%s, but %s: all must decide the same.", who[0], who[1])
			default:
				return fmt.Sprintf("The values %v were decided, but at most %d different ones may be.", decided, k)
			}
		}},
	)
}

// validity is the condition that the value in each output is some process's input.
func validity[O any](value func(O) int) Condition[int, O] {
	return Condition[int, O]{"validity", func(run Run[int, O]) string {
		for _, call := range run.Done() {
			v := value(call.Output)
			if !slices.ContainsFunc(run.Calls, func(other TaskCall[int, O]) bool { return other.Input == v }) {
				return fmt.Sprintf("p%d decided %d, which no process had proposed.", call.Process, v)
			}
		}
		return ""
	}}
}
