package decide

import (
	"github.com/interleave/interleave/properties/internal/plan"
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
func (c *prefixCache) skip(d *Decider, steps []plan.Step) ([]plan.Step, spec.State) {
	const longest = 2048 // the states together take quadratic room
	alone := 0
	for alone+1 < len(steps) && alone < longest && steps[alone].Return < steps[alone+1].Call {
		alone++
	}
	state := d.Spec.Initial()
	if len(steps)-alone > Tiny {
		return steps, state
	}
	for i := range alone {
		s := &steps[i]
		if s.AnyResult || s.Skippable {
			return steps[i:], state
		}
		if i >= len(*c) || !(*c)[i].is(s) {
			moves := s.Moves(d.machine.moves[:0], state)
			d.machine.moves = moves
			if len(moves) != 1 || !s.Def.Matches(s.Op.Result, moves[0].Result) {
				return steps[i:], state
			}
			*c = append((*c)[:i], prefixCall{s.Def, s.Op.Process, s.Op.Arg, s.Op.Result, moves[0].State})
		}
		state = (*c)[i].after
	}
	return steps[alone:], state
}

func (c *prefixCall) is(s *plan.Step) bool {
	return c.def == s.Def && c.process == s.Op.Process && c.arg == s.Op.Arg && c.result == s.Op.Result
}
