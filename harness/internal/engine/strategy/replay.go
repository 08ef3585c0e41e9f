package strategy

import (
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Record is the strategy's answers in one execution.
type Record struct {
	Schedule []sched.Turn
	Choices  []int
}

// RecordOf copies the answers of the machine's latest execution.
func RecordOf(m *sched.Machine) Record {
	return Record{slices.Clone(m.Schedule), slices.Clone(m.Choices)}
}

// Prefix returns the record of the first n turns.
func (r Record) Prefix(n int) Record {
	if n >= len(r.Schedule) {
		return r
	}
	return Record{r.Schedule[:n], r.Choices[:r.Schedule[n].Choices]}
}

// Replay gives the answers of a record, and cuts the execution where they end or no longer fit.
type Replay struct {
	Record
	// Diverged is set if the execution asked something that the record does not answer.
	Diverged bool

	turn, choice int
}

// Pick implements [sched.Strategy].
func (r *Replay) Pick(_ *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if r.Diverged || r.turn == len(r.Schedule) {
		return nil
	}
	for _, t := range enabled {
		if t.ID == int(r.Schedule[r.turn].Thread) {
			r.turn++
			return t
		}
	}
	r.Diverged = true
	return nil
}

// Choose implements [sched.Strategy].
func (r *Replay) Choose(_ *sched.Thread, _ sched.Choice, n int) int {
	if r.choice == len(r.Choices) || uint(r.Choices[r.choice]) >= uint(n) {
		r.Diverged = true
		return 0
	}
	r.choice++
	return r.Choices[r.choice-1]
}

// Faithful reports whether the execution used all of the record and nothing else.
func (r *Replay) Faithful() bool {
	return !r.Diverged && r.turn == len(r.Schedule) && r.choice == len(r.Choices)
}
