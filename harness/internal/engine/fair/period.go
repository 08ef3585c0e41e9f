package fair

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// lasso returns the trial that has just been run as a path and a loop, if it came to repeat itself; or nil.
func (a *adversary) lasso() *Lasso {
	if a.escapes > 0 {
		return nil
	}
	start, period := periodOf(a.turns, func(x, y turn) bool { return x.detail == y.detail })
	if period == 0 {
		start, period = periodOf(a.turns, func(x, y turn) bool { return x.outline == y.outline })
	}
	if period == 0 {
		return nil
	}
	// The first rounds may look like the later ones, and yet begin a call that those do not.
	const mostSkipped = 3
	for end := start + period; end+period < len(a.turns) && end <= start+(1+mostSkipped)*period; end++ {
		if slices.Equal(a.callsIn(end-period, end), a.callsIn(end, end+period)) {
			return a.cut(end, period)
		}
	}
	return nil
}

// periodOf returns the shortest period with which the latter half of the turns repeats, and where that begins.
func periodOf(turns []turn, same func(x, y turn) bool) (start, period int) {
	const fewestRounds = 3
	for period := 1; period*fewestRounds*2 <= len(turns); period++ {
		start := len(turns) - period
		for start > 1 && same(turns[start-1], turns[start-1+period]) {
			start--
		}
		if start <= len(turns)/2 {
			return start, period
		}
	}
	return 0, 0
}

// begun returns for each list of calls how many of them lie before the given turn, skipped ones included.
func (a *adversary) begun(turn int) []int {
	lists := a.runner.Workload().Processes
	counts := make([]int, len(lists))
	for i, t := range a.runner.Machine.Schedule[:turn] {
		if thread := int(t.Thread); i > 0 && thread < len(lists) {
			counts[thread] = 1 + int(t.Tag-lists[thread][0].ID)
		}
	}
	return counts
}

func (a *adversary) callsIn(from, to int) []int {
	counts := a.begun(to)
	for i, before := range a.begun(from) {
		counts[i] -= before
	}
	return counts
}

// cut returns the lasso whose loop is the turns before end.
func (a *adversary) cut(end, period int) *Lasso {
	m, w := a.runner.Machine, a.runner.Workload()
	l := &Lasso{
		Workload: &generators.Workload{N: w.N, Entropy: w.Entropy}, Record: strategy.RecordOf(m).Prefix(end),
		Turns: period, Choices: int(m.Schedule[end].Choices - m.Schedule[end-period].Choices), Calls: a.callsIn(end-period, end),
	}
	for i, count := range a.begun(end) {
		if count < 1 || count > len(w.Processes[i]) {
			return nil
		}
		l.Workload.Processes = append(l.Workload.Processes, w.Processes[i][:count])
	}
	return l
}
