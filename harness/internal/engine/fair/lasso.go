// Package fair finds and confirms the violations of fairness that no finite run shows: a path, and then a loop that
// can go round for ever while a call waits.
package fair

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/spec"
)

// Lasso is a path and a loop.
type Lasso struct {
	// Workload and Record hold the path, and one round of the loop.
	Workload *generators.Workload
	Record   strategy.Record
	// Turns and Choices say how many of the record's last are the loop's, and Calls that for each list of calls.
	Turns, Choices int
	Calls          []int
}

// NewRunner returns a runner on which a strategy has its way for as long as it likes, and nothing is judged.
func NewRunner(c *run.Config) (*run.Runner, error) {
	literal := *c
	literal.Literal, literal.Crashes, literal.Progress, literal.Bounds = true, 0, sched.Blocking, nil
	return run.New(&literal)
}

// Fits reports whether the loop lies within the record and the workload.
func (l *Lasso) Fits() bool {
	for i, calls := range l.Calls {
		if i >= len(l.Workload.Processes) || calls < 0 || calls > len(l.Workload.Processes[i]) {
			return false
		}
	}
	return len(l.Calls) == len(l.Workload.Processes) && len(l.Workload.Before)+len(l.Workload.After) == 0 &&
		l.Turns > 0 && l.Turns < len(l.Record.Schedule) && l.Choices >= 0 && l.Choices <= len(l.Record.Choices)
}

// unrolled returns the workload with the loop's calls so many times.
func (l *Lasso) unrolled(s *spec.Spec, rounds int) *generators.Workload {
	w := l.Workload.Clone()
	for i, calls := range w.Processes {
		w.Processes[i] = append(calls, slices.Repeat(calls[len(calls)-l.Calls[i]:], rounds-1)...)
	}
	if slices.ContainsFunc(s.Operations(), func(op *spec.Operation) bool { return mustDiffer(op.Domain) }) {
		w.Renumber(s)
	}
	run.Label(w)
	return w
}

func mustDiffer(d spec.Domain) bool {
	return d.Fresh && !d.Repeats || slices.ContainsFunc(d.Parts, mustDiffer)
}

// lap is the strategy that follows a lasso, and watches whether the rounds are alike and fair.
type lap struct {
	*Lasso
	rounds int
	// random says that choices are a matter of chance, and so do not fall alike in every round.
	random bool

	turn, choice int
	round        int // from 1; 0 on the path
	strayed      bool
	// start and end are the times at which the first round does.
	start, end int64
	// Of each thread in this round: whether it could step, and whether it did more than try in vain to get past
	// a primitive.
	could, moved []bool
	// unfair is set if in some round a thread could step, and did not move; stalled holds all that once did not.
	unfair  bool
	stalled map[int]bool
}

func (l *Lasso) lap(rounds int, random bool) *lap {
	return &lap{Lasso: l, rounds: rounds, random: random, stalled: map[int]bool{}}
}

// Pick implements [sched.Strategy].
func (l *lap) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	schedule := l.Record.Schedule
	for len(l.could) < len(m.Threads) {
		l.could, l.moved = append(l.could, false), append(l.moved, false)
	}
	if l.round > 0 {
		l.observe(m)
	}
	if l.turn == len(schedule) || l.round == 0 && l.turn == len(schedule)-l.Turns {
		l.nextRound(m)
	}
	if l.strayed || l.round > l.rounds {
		return nil
	}
	var picked *sched.Thread
	for _, t := range enabled {
		l.could[t.ID] = true
		if t.ID == int(schedule[l.turn].Thread) {
			picked = t
		}
	}
	l.turn++
	l.strayed = picked == nil
	return picked
}

// observe looks at the turn that has just ended.
func (l *lap) observe(m *sched.Machine) {
	last := len(m.Schedule) - 1
	turn := m.Schedule[last]
	if m.Threads[turn.Thread].State() != sched.Waiting || m.Last.Writes != 0 || turn.Returns {
		l.moved[turn.Thread] = true
	}
	if l.round > 1 && turn.Returns != m.Schedule[last-l.Turns].Returns {
		l.strayed = true
	}
}

func (l *lap) nextRound(m *sched.Machine) {
	switch l.round {
	case 0:
		l.start = m.Now()
	case 1:
		l.end = m.Now()
	}
	for t := 0; t < len(l.could) && l.round > 0; t++ {
		// Go's own primitives let nobody starve, so to fail at one for ever is not fair either.
		l.unfair = l.unfair || l.could[t] && !l.moved[t]
		if !l.moved[t] {
			l.stalled[t] = true
		}
	}
	clear(l.could)
	clear(l.moved)
	l.strayed = l.strayed || l.round > 0 && l.choice != len(l.Record.Choices)
	if l.round > 0 {
		l.turn, l.choice = l.turn-l.Turns, l.choice-l.Choices
	}
	l.round++
}

// Choose implements [sched.Strategy].
func (l *lap) Choose(_ *sched.Thread, kind sched.Choice, n int) int {
	if l.choice >= len(l.Record.Choices) || l.choice < 0 || l.Record.Choices[l.choice] >= n {
		l.strayed = true
		return 0
	}
	answer := l.Record.Choices[l.choice]
	l.choice++
	if l.random && kind == sched.ChooseValue && l.round > 1 {
		return (answer + l.round - 1) % n
	}
	return answer
}

// complete reports whether all rounds were run as the first was.
func (l *lap) complete() bool { return !l.strayed && l.round > l.rounds }
