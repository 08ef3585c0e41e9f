package states

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/automaton"
	"github.com/interleave/interleave/harness/internal/engine/fair"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// Script is a way through a graph, for the algorithm itself to follow.
type Script struct {
	N int
	// Loop, if there is one, leads from the end of Path back to it.
	Path, Loop []Turn
	// Property is the claim of fairness that the loop breaks, or "".
	Property string
}

// Turn is one move of a process. Call is set if it begins one.
type Turn struct {
	Process int
	Call    *generators.Call
	*automaton.Move
}

// workload returns the calls of the path and of one round of the loop, and the thread of each process.
func (s *Script) workload() (*generators.Workload, map[int]int) {
	w, threads := &generators.Workload{N: s.N}, map[int]int{}
	for process := range s.N {
		var calls []generators.Call
		for _, turn := range slices.Concat(s.Path, s.Loop) {
			if turn.Process == process && turn.Call != nil {
				calls = append(calls, *turn.Call)
			}
		}
		if calls != nil {
			threads[process], w.Processes = len(w.Processes), append(w.Processes, calls)
		}
	}
	run.Label(w)
	return w, threads
}

func (s *Script) isPlainer(t *Script) bool {
	ours, _ := s.workload()
	theirs, _ := t.workload()
	return cmp.Or(len(ours.Processes)-len(theirs.Processes), ours.Operations()-theirs.Operations(),
		len(s.Path)+len(s.Loop)-len(t.Path)-len(t.Loop)) < 0
}

// Lasso returns the script as a violation of fairness, yet to be confirmed.
func (s *Script) Lasso() *fair.Lasso {
	w, threads := s.workload()
	// The first turn of an execution is its set-up.
	l := &fair.Lasso{Workload: w, Turns: len(s.Loop), Calls: make([]int, len(w.Processes))}
	l.Record.Schedule = []sched.Turn{{}}
	for i, turn := range slices.Concat(s.Path, s.Loop) {
		l.Record.Schedule = append(l.Record.Schedule, sched.Turn{Thread: int32(threads[turn.Process])})
		l.Record.Choices = append(l.Record.Choices, turn.Choices...)
		if i >= len(s.Path) {
			l.Choices += len(turn.Choices)
			if turn.Call != nil {
				l.Calls[threads[turn.Process]]++
			}
		}
	}
	return l
}

// Confirm runs a suspect that is no matter of fairness, and returns the finding that it leads to, or nil.
func (s *Script) Confirm(w *search.Worker) *search.Finding {
	workload, threads := s.workload()
	for _, ending := range []ending{stops, runsOn, othersCrash} {
		var result search.Result
		w.Begin(workload, true, &result)
		w.Try(s.player(threads, ending), &result)
		if result.Finding != nil {
			return result.Finding
		}
	}
	return nil
}

// Matches reports whether the algorithm, on a machine that is literal, does just what the path says.
func (s *Script) Matches(r *run.Runner) bool {
	workload, threads := s.workload()
	r.Load(workload, true)
	p := s.player(threads, stops)
	outcome := r.Execute(p)
	if outcome.Ending == sched.Faulted || p.strayed || len(r.Machine.Schedule) != 1+len(s.Path) {
		return false
	}
	latest, calls := map[int]int{}, 0
	for i, turn := range s.Path {
		if turn.Call != nil {
			latest[turn.Process], calls = calls, calls+1
		}
		ops := r.Machine.History.Ops
		if calls > len(ops) || turn.Returns != r.Machine.Schedule[1+i].Returns || turn.Returns && ops[latest[turn.Process]].Result != turn.Result {
			return false
		}
	}
	return true
}

// ending is what a player does when it has come to the end of its script.
type ending uint8

const (
	stops ending = iota
	// runsOn goes round the loop, or else lets all take turns, for as long as the execution lasts.
	runsOn
	// othersCrash is runsOn, after those that have no part in the loop have crashed.
	othersCrash
)

// player is the strategy that follows a script.
type player struct {
	*Script
	threads map[int]int
	ending  ending
	// choices holds each process's answers to come. A process may be asked before its turn.
	choices map[int][]int
	left    []Turn
	strayed bool
	rest    strategy.Guided
}

func (s *Script) player(threads map[int]int, ending ending) *player {
	p := &player{Script: s, threads: threads, ending: ending, choices: map[int][]int{}}
	p.queue(s.Path)
	return p
}

func (p *player) queue(turns []Turn) {
	p.left = turns
	for _, turn := range turns {
		p.choices[turn.Process] = append(p.choices[turn.Process], turn.Choices...)
	}
}

// Pick implements [sched.Strategy].
func (p *player) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if len(m.Schedule) == 0 {
		return enabled[0]
	}
	for looped := false; len(p.left) > 0 || !looped && p.ending != stops; {
		if len(p.left) == 0 {
			looped = true
			p.queue(p.Loop)
			continue
		}
		thread := p.threads[p.left[0].Process]
		p.left = p.left[1:]
		if thread < len(m.Threads) && m.Threads[thread].State() == sched.Runnable {
			return m.Threads[thread]
		}
		p.strayed = true
	}
	if p.ending == stops {
		return nil
	}
	return p.rest.Pick(m, enabled)
}

// Choose implements [sched.Strategy].
func (p *player) Choose(t *sched.Thread, kind sched.Choice, n int) int {
	answers := p.choices[t.Process]
	switch {
	case kind == sched.ChooseCrash && p.ending == othersCrash && p.isDone(t.Process), kind == sched.ChooseSpin && len(p.left) > 0:
		return 1
	case kind == sched.ChooseCrash, kind == sched.ChooseSpin, len(answers) == 0:
		return 0
	}
	p.choices[t.Process] = answers[1:]
	return min(answers[0], n-1)
}

// isDone reports whether the others can tell nothing more of the process.
func (p *player) isDone(process int) bool {
	return !slices.ContainsFunc(p.Loop, func(turn Turn) bool { return turn.Process == process }) &&
		!slices.ContainsFunc(p.left, func(turn Turn) bool { return turn.Process == process && (turn.Returns || len(turn.Writes) > 0) })
}
