// Package plan lays a history out as steps: operations with the freedom in time that a property leaves them.
package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Step is an operation of a history, with the freedom that a property leaves it. It must follow all
// steps whose Return is less than its Call. If Return is Never it may be left out.
type Step struct {
	Op           *history.Op
	Def          *spec.Operation
	Call, Return int64
	Index        int32 // in the history
	AnyResult    bool
	Skippable    bool // it may have no effect, though it returned
	Anchor       bool // all that came before it has been left out
}

// Optional reports whether an order may leave the step out.
func (s *Step) Optional() bool { return s.Return == history.Never }

// Continues reports whether the step is a later part of the same call as the other.
func (s *Step) Continues(other *Step) bool {
	return s.Op.Continues && s.Op.Process == other.Op.Process && s.Op.Call == other.Op.Call && other.Index < s.Index
}

// Moves appends what the step's call may do in the state. Some may have other results than the step's.
func (s *Step) Moves(into []spec.Transition, state spec.State) []spec.Transition {
	if s.AnyResult {
		return s.Def.Step(into, state, s.Op.Process, s.Op.Arg)
	}
	return s.Def.StepTo(into, state, s.Op.Process, s.Op.Arg, s.Op.Result)
}

// Allows reports whether the move has the step's result.
func (s *Step) Allows(move *spec.Transition) bool {
	return s.AnyResult || s.Def.Matches(s.Op.Result, move.Result)
}

// HasParts reports whether some step continues another.
func HasParts(steps []Step) bool {
	for i := range steps {
		if steps[i].Op.Continues {
			return true
		}
	}
	return false
}

// WellFormed reports whether the step has no result where it should have none.
func WellFormed(s *Step) bool { return s.AnyResult || s.Op.Result.IsNull() || s.Def.HasResult() }

// MakeOptional lets the step have no effect.
func (s *Step) MakeOptional(r Rule) {
	s.Skippable = r == ProgramOrder
	if !s.Skippable {
		s.Return = history.Never
	}
}

// InReturnOrder orders steps by when their results became known.
func InReturnOrder(a, b Step) int {
	return cmp.Or(cmp.Compare(a.Return, b.Return), cmp.Compare(a.Op.Return, b.Op.Return), cmp.Compare(a.Index, b.Index))
}

// InPlanOrder returns the steps of all the parts, in the order of their calls.
func InPlanOrder(parts ...[]Step) []Step {
	steps := slices.Concat(parts...)
	slices.SortFunc(steps, func(a, b Step) int { return cmp.Or(cmp.Compare(a.Call, b.Call), cmp.Compare(a.Index, b.Index)) })
	return steps
}

// IndexesOf returns the places of the steps in the history, as a set.
func IndexesOf(steps []Step) map[int32]bool {
	set := make(map[int32]bool, len(steps))
	for _, s := range steps {
		set[s.Index] = true
	}
	return set
}

func sortByCall(steps []Step) {
	slices.SortStableFunc(steps, func(a, b Step) int { return cmp.Compare(a.Call, b.Call) })
}

// Filter returns a copy of the steps that pass the test.
func Filter(steps []Step, test func(*Step) bool) (kept []Step) {
	for i := range steps {
		if test(&steps[i]) {
			kept = append(kept, steps[i])
		}
	}
	return kept
}

// BadHistory is what a judge panics with when the history, not the specification, is at fault.
type BadHistory struct{ Err error }

// Refuse ends the judging of a history that is at fault.
func Refuse(format string, args ...any) { panic(BadHistory{fmt.Errorf(format, args...)}) }
