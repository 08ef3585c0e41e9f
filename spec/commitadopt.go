package spec

import (
	"fmt"
	"slices"
)

// CommitAdopt is the task in which each process commits or adopts a value that was proposed. If all
// propose the same, all commit; if one commits a value, all get that value. Proposals are from 0 to 2.
//
//	Propose(v int) (value int, committed bool)
var CommitAdopt = builtin(NewTask("commit-adopt", "Propose", Range(0, 2),
	validity(func(d graded) int { return d.Value }),
	Condition[int, graded]{"commitment", func(run Run[int, graded]) string {
		for _, call := range run.Done() {
			differs := func(other TaskCall[int, graded]) bool { return other.Input != call.Input }
			if !call.Output.Committed && !slices.ContainsFunc(run.Calls, differs) {
				return fmt.Sprintf("All who took part proposed %d, so p%d had to commit, but it only adopted.",
					call.Input, call.Process)
			}
		}
		return ""
	}},
	Condition[int, graded]{"agreement", func(run Run[int, graded]) string {
		done := run.Done()
		for _, a := range done {
			for _, b := range done {
				if a.Output.Committed && b.Output.Value != a.Output.Value {
					return fmt.Sprintf("p%d committed %d, so all must get that value, but p%d got %d.",
						a.Process, a.Output.Value, b.Process, b.Output.Value)
				}
			}
		}
		return ""
	}},
))

type graded struct {
	Value     int
	Committed bool
}

func (g graded) String() string {
	if g.Committed {
		return fmt.Sprint("commit, ", g.Value)
	}
	return fmt.Sprint("adopt, ", g.Value)
}
