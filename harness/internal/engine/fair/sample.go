package fair

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Sampler looks for lassos without knowing states. Its processes repeat their calls, and its schedules have no
// memory to speak of, so a run in which a call keeps waiting soon repeats itself.
type Sampler struct {
	// Runner is from [NewRunner].
	*run.Runner
	Shape     generators.Shape
	Seed      uint64
	Budget    search.Budget
	Interrupt *atomic.Bool
	// Tally is what has been run.
	Tally search.Tally
}

const (
	trialsPerWorkload = 24
	// repeats is how often the calls of a process are repeated in a trial.
	repeats = 48
	// laterWorkloads is how many more are tried for a plainer lasso, once there is one.
	laterWorkloads = 24
	// A lasso must last through the first number of rounds to be kept, and the second of turns to be reported.
	firstRounds, confirmingTurns = 16, 400_000
	// mostConfirmingTurns is the most that memory is spent on.
	mostConfirmingTurns = 4_000_000
)

// Search returns a violation that it has confirmed, or nil.
func (s *Sampler) Search() *Violation {
	var candidates []*Violation
	for index, since := 0, 0; !s.Interrupt.Load(); index++ {
		spent := s.Budget.Minus(&s.Tally).Spent()
		if len(candidates) > 0 {
			since++
		}
		if since > laterWorkloads || spent {
			if v := s.plainest(candidates); v != nil || spent {
				return v
			}
			candidates, since = nil, 0
		}
		candidates = append(candidates, s.try(mix.Rand(mix.Hash(s.Seed, uint64(index))))...)
	}
	return nil
}

func (s *Sampler) try(random mix.Rand) (found []*Violation) {
	w := s.workload(&random)
	s.Tally.Workloads++
	if len(w.Processes) == 0 {
		s.Tally.Executions++
		return nil
	}
	var lassos []*Lasso
	s.Load(w, true)
	for range trialsPerWorkload {
		a := newAdversary(s.Runner, &random)
		s.Execute(a)
		s.count()
		if l := a.lasso(); l != nil {
			lassos = append(lassos, l)
		}
	}
	for _, l := range lassos {
		// The lack of any mark is reported as such, and not as a doorway without end.
		if v := s.confirm(l, firstRounds); v != nil && (v.Property != run.FirstComeFirstServed || s.Marked) {
			found = append(found, v)
		}
	}
	return found
}

func (s *Sampler) count() {
	s.Tally.Executions++
	s.Tally.Steps += s.Machine.Steps
	s.Marked = s.Marked || slices.ContainsFunc(s.Machine.Doorways, func(end int64) bool { return end != 0 })
}

func (s *Sampler) confirm(l *Lasso, rounds int) *Violation {
	defer s.count()
	return l.Confirm(s.Runner, rounds)
}

// plainest returns the smallest of the first few candidates that last. A lock may let a call be passed only so often.
func (s *Sampler) plainest(candidates []*Violation) *Violation {
	const mostTried, growth = 4, 16
	slices.SortStableFunc(candidates, func(a, b *Violation) int {
		return cmp.Or(min(a.Served, 1)-min(b.Served, 1), len(a.Calls)-len(b.Calls),
			a.Workload.Operations()-b.Workload.Operations(), len(a.Record.Schedule)-len(b.Record.Schedule))
	})
	for _, v := range candidates[:min(mostTried, len(candidates))] {
		enough := roundDown(confirmingTurns / v.Turns)
		if v.Served == 0 || s.StepLimit > s.Subject.StepLimit {
			// A long call that takes one step a round looks stuck, until it has had the steps that any call may take.
			enough = max(enough, roundDown(s.StepLimit))
		}
		if enough*v.Turns > mostConfirmingTurns {
			continue
		}
		for v != nil && v.Rounds < enough && !s.Interrupt.Load() {
			v = s.confirm(v.Lasso, min(v.Rounds*growth, enough))
		}
		if v != nil && v.Rounds >= enough {
			return v
		}
	}
	return nil
}

// roundDown keeps the first digit.
func roundDown(n int) int {
	unit := 1
	for unit*10 <= n {
		unit *= 10
	}
	return n / unit * unit
}

// workload draws processes that each repeat a few calls. Some stop early, and leave the others to it.
func (s *Sampler) workload(random *mix.Rand) *generators.Workload {
	const stopOdds = 6
	most := s.Shape.Processes
	count := min(most, 2+random.Intn(max(1, most-1)))
	w := &generators.Workload{N: cmp.Or(s.Shape.System, count+random.Intn(most-count+1)), Entropy: uint32(random.Uint64())}
	for process := range w.N {
		if random.Intn(w.N-process) >= count {
			continue
		}
		count--
		calls := s.round(process, random)
		switch {
		case s.Spec.IsOneShot():
			calls = calls[:min(1, len(calls))]
		case random.OneIn(stopOdds):
		default:
			calls = slices.Repeat(calls, repeats)
		}
		if len(calls) > 0 {
			w.Processes = append(w.Processes, calls)
		}
	}
	if slices.ContainsFunc(s.Spec.Operations(), func(op *spec.Operation) bool { return mustDiffer(op.Domain) }) {
		w.Renumber(s.Spec)
	}
	run.Label(w)
	return w
}

// round draws one or two calls, most often of those that wait, each with the release that it needs.
func (s *Sampler) round(process int, random *mix.Rand) (calls []generators.Call) {
	const twoOdds, favour = 3, 4
	var urn []*spec.Operation
	for _, op := range s.Spec.Operations() {
		switch {
		case op.Releases || !s.Spec.MayCall(process, op.Name):
		case op.Waits || op.Fills && !op.Acquires:
			urn = append(urn, slices.Repeat([]*spec.Operation{op}, favour)...)
		default:
			urn = append(urn, op)
		}
	}
	for more := len(urn) > 0; more; more = len(calls) <= 2 && random.OneIn(twoOdds) {
		op := urn[random.Intn(len(urn))]
		calls = append(calls, generators.Call{Process: process, Op: op.Name, Arg: argument(op.Domain, random)})
		if release := s.Spec.ReleaseOf(op); release != nil && s.Spec.MayCall(process, release.Name) {
			calls = append(calls, generators.Call{Process: process, Op: release.Name, Arg: release.Domain.Simplest()})
		}
	}
	return calls
}

func argument(d spec.Domain, random *mix.Rand) history.Value {
	if len(d.Choices) > 0 {
		return d.Choices[random.Intn(min(2, len(d.Choices)))]
	}
	return d.Simplest()
}
