package properties

import (
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// prefixCache remembers the states along the calls that the last history began with. The histories
// of one workload share their setup, which may be hundreds of calls on a growing state.
type prefixCache []prefixCall

type prefixCall struct {
	def         *spec.Operation
	process     int
	arg, result history.Value
	after       spec.State
}

// skip runs the leading steps that overlap nothing and have one legal outcome, and returns the rest
// and the state before them. It does nothing unless that could leave a tiny rest.
func (c *prefixCache) skip(j *Judge, steps []step) ([]step, spec.State) {
	const longest = 2048 // the states together take quadratic room
	alone := 0
	for alone+1 < len(steps) && alone < longest && steps[alone].ret < steps[alone+1].call {
		alone++
	}
	state := j.spec.Initial()
	if len(steps)-alone > tiny {
		return steps, state
	}
	for i := range alone {
		s := &steps[i]
		if s.anyResult || s.skippable {
			return steps[i:], state
		}
		if i >= len(*c) || !(*c)[i].is(s) {
			moves := s.def.Step(j.machine.moves[:0], state, s.op.Process, s.op.Arg)
			if j.machine.moves = moves; len(moves) != 1 || !s.def.Matches(s.op.Result, moves[0].Result) {
				return steps[i:], state
			}
			*c = append((*c)[:i], prefixCall{s.def, s.op.Process, s.op.Arg, s.op.Result, moves[0].State})
		}
		state = (*c)[i].after
	}
	return steps[alone:], state
}

func (c *prefixCall) is(s *step) bool {
	return c.def == s.def && c.process == s.op.Process && c.arg == s.op.Arg && c.result == s.op.Result
}
