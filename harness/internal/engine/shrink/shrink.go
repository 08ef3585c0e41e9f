// Package shrink turns a violation into the smallest one of the same property that it can find.
package shrink

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// Shrinker shrinks one violation.
type Shrinker struct {
	Pool  *search.Pool
	Shape generators.Shape
	Seed  uint64
	// Cleared is the first size that is not yet known to pass.
	Cleared search.Size
	// Budget is for each of the stages: the greedy passes, and the sweep of smaller workloads.
	Budget search.Budget
	// Sweep searches all smaller workloads.
	Sweep func(search.Sweep) (search.Result, search.Size)
	// Improved, if set, sees each finding that is the best so far.
	Improved func(*search.Finding)

	worker *search.Worker
	best   *search.Finding
	spent  search.Tally
}

// Shrink returns the smallest violation found, and whether every smaller workload is known to pass.
// If the implementation turns out to be invalid, it returns that finding.
func (s *Shrinker) Shrink(found *search.Finding) (best *search.Finding, minimal bool) {
	s.worker, s.best = s.Pool.First(), found
	s.worker.Wanted = found.Property
	defer func() { s.worker.Wanted = "" }()
	s.trim()
	s.descend(s.follow)
	s.descend(s.searchAfresh)
	if size := search.SizeOf(s.best.Workload); s.Cleared.Less(size) && s.valid() {
		const parts = 4        // one large program must not use up what might find a small violation in another
		const beyondProof = 10 // so many operations leave only the hope of a small violation, which costs less
		budget := s.Budget
		if size.Operations > beyondProof {
			budget = budget.Part(2 * parts)
		}
		var result search.Result
		result, s.Cleared = s.Sweep(search.Sweep{
			Shape: s.Shape, Scope: search.Scope{Preemptions: strategy.NoBound}, From: s.Cleared, Until: size,
			Budget: budget, Each: budget.Part(parts),
		})
		s.spent = search.Tally{}
		if s.accept(result.Finding) {
			s.descend(s.searchAfresh)
		}
	}
	s.spent = search.Tally{}
	s.polish()
	size := search.SizeOf(s.best.Workload)
	missed := s.Pool.SweptPartly || s.Shape.Edges != nil && size.Less(s.Cleared)
	return s.best, !s.Cleared.Less(size) && (!missed || size == search.Smallest)
}

func (s *Shrinker) valid() bool { return s.best.Kind == run.Violated }

func (s *Shrinker) left() search.Budget { return s.Budget.Minus(&s.spent) }

func (s *Shrinker) done() bool { return !s.valid() || s.left().Spent() || s.worker.Stopped() }

func (s *Shrinker) accept(found *search.Finding) bool {
	if found == nil {
		return false
	}
	s.best = found
	if s.Improved != nil && s.valid() {
		s.Improved(found)
	}
	return true
}

// descend takes simpler workloads for as long as test finds the violation in one.
func (s *Shrinker) descend(test func(*generators.Workload) *search.Finding) {
	Descend(s.worker.Spec, s.Shape, s.best.Workload, func(w *generators.Workload) (*generators.Workload, bool) {
		if s.done() {
			return nil, false
		}
		// A size that is cleared has not been tried with every unusual value.
		if s.Shape.Edges == nil && search.SizeOf(w).Less(s.Cleared) || !s.accept(test(w)) {
			return nil, true
		}
		s.trim()
		return s.best.Workload, true
	})
}

// follow tries the best schedule on another workload.
func (s *Shrinker) follow(w *generators.Workload) *search.Finding {
	return s.guide(w, s.best.Record.Stretches())
}

func (s *Shrinker) guide(w *generators.Workload, stretches []strategy.Stretch) *search.Finding {
	var result search.Result
	s.worker.Begin(w, true, &result)
	s.worker.Try(&strategy.Guided{Stretches: stretches}, &result)
	s.spent.Add(&result.Tally)
	return result.Finding
}

// searchAfresh looks near the best schedule, then at all schedules if they are few, then at random.
func (s *Shrinker) searchAfresh(w *generators.Workload) *search.Finding {
	const nearby, exhaustive, sampled, steps = 24, 150, 200, 200_000
	random := mix.Rand(mix.Hash(s.Seed, uint64(s.spent.Executions)))
	stretches := s.best.Record.Stretches()
	var breaks []int
	for i, stretch := range stretches {
		if !stretch.ToReturn && i > 0 {
			breaks = append(breaks, i)
		}
	}
	for try := 0; try < nearby && (try == 0 || len(breaks) > 0); try++ {
		moved := slices.Clone(stretches)
		for i := 0; try > 0 && i <= random.Intn(2); i++ {
			turns := &moved[breaks[random.Intn(len(breaks))]].Turns
			*turns = max(1, *turns+(1+random.Skewed(*turns+2))*(1-2*random.Intn(2)))
		}
		if found := s.guide(w, moved); found != nil {
			return found
		}
	}
	scope := search.Scope{Preemptions: strategy.NoBound, Ordered: true}
	result := s.worker.Exhaust(w, scope, search.Budget{Executions: exhaustive, Steps: steps}, nil)
	s.spent.Add(&result.Tally)
	if result.Finding == nil && result.Gap != "" {
		result = s.worker.Sample(w, random.Uint64(), search.Budget{Executions: sampled, Steps: steps})
		s.spent.Add(&result.Tally)
	}
	return result.Finding
}

// trim cuts the best execution where the violation is first plain, and drops the calls that never began.
func (s *Shrinker) trim() {
	if !s.valid() {
		return
	}
	s.best = s.cut(s.best)
	began := map[int32]bool{}
	s.replay(s.best.Workload, s.best.Record)
	for _, tag := range s.worker.Machine.Tags {
		began[tag] = true
	}
	w := filter(s.best.Workload, func(_ int, c *generators.Call) bool { return began[c.ID] })
	if w.Operations() == s.best.Workload.Operations() || w.Operations() == 0 {
		return
	}
	if found := s.follow(w); found != nil && found.Kind == run.Violated {
		s.accept(s.cut(found))
	}
}

func (s *Shrinker) replay(w *generators.Workload, record strategy.Record) *search.Finding {
	var result search.Result
	s.worker.Begin(w, true, &result)
	s.worker.Try(&strategy.Replay{Record: record}, &result)
	s.spent.Add(&result.Tally)
	return result.Finding
}

// cut returns the shortest prefix of the execution whose history shows the violation.
func (s *Shrinker) cut(found *search.Finding) *search.Finding {
	if !found.Judged {
		return found
	}
	var ends []int
	for i, turn := range found.Record.Schedule {
		if turn.Returns && i+1 < len(found.Record.Schedule) {
			ends = append(ends, i+1)
		}
	}
	// Bisection is exact for a property that prefixes inherit, and harmless for any other.
	for record := found.Record; len(ends) > 0; {
		middle := len(ends) / 2
		if shorter := s.replay(found.Workload, record.Prefix(ends[middle])); shorter != nil && shorter.Judged {
			found, ends = shorter, ends[:middle]
		} else {
			ends = ends[middle+1:]
		}
	}
	return found
}
