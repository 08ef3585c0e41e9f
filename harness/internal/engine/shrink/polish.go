package shrink

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// cost is how hard a schedule is to follow.
type cost struct{ switches, surprises, turns int }

func costOf(record strategy.Record) cost {
	c := cost{turns: len(record.Schedule)}
	const firstAfterSetUp = 2
	for i := firstAfterSetUp; i < len(record.Schedule); i++ {
		if record.Schedule[i].Thread != record.Schedule[i-1].Thread {
			c.switches++
		}
	}
	for _, answer := range record.Choices {
		c.surprises += min(answer, 1)
	}
	return c
}

func (c cost) less(d cost) bool {
	return cmp.Or(c.switches-d.switches, c.surprises-d.surprises, c.turns-d.turns) < 0
}

// polish looks for a plainer schedule of the best workload.
func (s *Shrinker) polish() {
	if !s.valid() {
		return
	}
	s.trim()
	s.lowerChoices()
	s.joinStretches()
	s.searchByPreemptions()
	s.trim()
	s.relabel()
}

// relabel numbers the processes and the fresh values in the order in which they appear, if that keeps the violation.
func (s *Shrinker) relabel() {
	s.replay(s.best.Workload, s.best.Record)
	var arrivals []int
	for _, op := range s.worker.Machine.History.Ops {
		if !slices.Contains(arrivals, op.Process) {
			arrivals = append(arrivals, op.Process)
		}
	}
	numbers := s.best.Workload.Participants()
	if len(arrivals) != len(numbers) {
		return
	}
	w := edited(s.best.Workload, func(_ int, c *generators.Call) { c.Process = numbers[slices.Index(arrivals, c.Process)] })
	slices.SortFunc(w.Processes, func(a, b []generators.Call) int { return a[0].Process - b[0].Process })
	w.Renumber(s.worker.Spec)
	if w.Validate(s.worker.Spec) != nil {
		return
	}
	if found := s.follow(w); found != nil && found.Kind == run.Violated {
		found = s.cut(found)
		if !costOf(s.best.Record).less(costOf(found.Record)) {
			s.accept(found)
		}
	}
}

// offer takes a finding if, cut short, its schedule is plainer than the best.
func (s *Shrinker) offer(found *search.Finding) bool {
	if found == nil || found.Kind != run.Violated {
		return false
	}
	found = s.cut(found)
	return costOf(found.Record).less(costOf(s.best.Record)) && s.accept(found)
}

// lowerChoices puts earlier answers in place of the eventful ones, for subjects whose schedules are too long
// for the search by preemptions to do that.
func (s *Shrinker) lowerChoices() {
	const mostTries, mostAnswers = 200, 3
	if _, long := s.worker.Instance.(run.Scout); !long {
		return
	}
	for tries, improved := 0, true; improved; {
		improved = false
		stretches := s.best.Record.Stretches()
		for _, stretch := range stretches {
			for i, answer := range stretch.Choices {
				for lower := 0; lower < min(answer, mostAnswers) && !improved && tries < mostTries && !s.done(); lower++ {
					tries++
					stretch.Choices[i] = lower
					improved = s.offer(s.guide(s.best.Workload, stretches))
					stretch.Choices[i] = answer
				}
			}
		}
	}
}

// joinStretches removes context switches one at a time, by moving a stretch next to another of the same call.
func (s *Shrinker) joinStretches() {
	const mostTries = 400
	tries := 0
	try := func(stretches []strategy.Stretch, from, to int) bool {
		tries++
		moved := slices.Insert(slices.Delete(slices.Clone(stretches), from, from+1), to, stretches[from])
		return s.offer(s.guide(s.best.Workload, moved))
	}
	for improved := true; improved; {
		improved = false
		stretches := s.best.Record.Stretches()
		for i := 0; i < len(stretches) && !improved && tries < mostTries && !s.done(); i++ {
			gap := slices.IndexFunc(stretches[i+1:], func(t strategy.Stretch) bool { return t.Tag == stretches[i].Tag })
			if j := i + 1 + gap; gap > 0 {
				improved = try(stretches, j, i+1) || try(stretches, i, j-1)
			}
		}
	}
}

// searchByPreemptions tries all schedules with no preemption, then one, and so on, while they could be plainer.
func (s *Shrinker) searchByPreemptions() {
	const executions, steps, mostFindings = 4000, 400_000, 24
	budget := search.Budget{Executions: executions, Steps: steps}
	for bound := 0; bound <= costOf(s.best.Record).switches && !budget.Spent(); bound++ {
		var findings []*search.Finding
		scope := search.Scope{Preemptions: bound, Ordered: true}
		result := s.worker.Exhaust(s.best.Workload, scope, budget, func(found *search.Finding) bool {
			findings = append(findings, found)
			return len(findings) < mostFindings
		})
		for _, found := range findings {
			s.offer(found)
		}
		if len(findings) > 0 {
			return
		}
		budget = budget.Minus(&result.Tally)
	}
}
