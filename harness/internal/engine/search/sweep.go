package search

import (
	"iter"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Size is how large a workload is. Sizes are ordered by operations first.
type Size struct{ Operations, Processes int }

// SizeOf returns the size of a workload.
func SizeOf(w *generators.Workload) Size { return Size{w.Operations(), len(w.Participants())} }

// Less reports whether s comes before t.
func (s Size) Less(t Size) bool {
	return s.Operations < t.Operations || s.Operations == t.Operations && s.Processes < t.Processes
}

// Smallest is the first size.
var Smallest = Size{1, 1}

// Sweep is an exhaustive search of all workloads, the smallest first.
type Sweep struct {
	Shape generators.Shape
	Scope Scope
	Shard Shard
	// From is the first size to search, and Until the first not to.
	From, Until Size
	// Budget is for all of it; Each is for one program, or one placement of it.
	Budget, Each Budget
	// Impatient ends the sweep with the first size that leaves a gap.
	Impatient bool
}

// Shard is one of several equal parts of a search. The zero Shard is the whole.
type Shard struct{ Index, Count int }

// Has reports whether the job with the given index belongs to the shard.
func (s Shard) Has(job int) bool { return s.Count == 0 || job%s.Count == s.Index }

// Sweep runs a sweep. Every workload from its first size up to, and without, the size that is returned
// has passed.
func (p *Pool) Sweep(s Sweep) (result Result, cleared Size) {
	cleared = s.From
	for size := s.From; size.Less(s.Until); size = size.Next(s.Shape.Processes) {
		programs, err := generators.Programs(p.config.Spec, size.Operations, size.Processes)
		if err != nil {
			result.Gap = err.Error()
			return result, cleared
		}
		part, complete := p.Run(p.jobs(s, programs, result.Identified || dependsOnProcess(p.config.Spec)), s.Budget.Minus(&result.Tally))
		result.Add(&part)
		p.SweptPartly = p.SweptPartly || len(part.HeldFixed) > 0
		if result.Finding != nil {
			return result, cleared
		}
		if !complete {
			result.Gap = OutOfBudget
			return result, cleared
		}
		if result.Gap == "" {
			cleared = size.Next(s.Shape.Processes)
		} else if s.Impatient {
			break
		}
	}
	return result, cleared
}

// Next returns the size after s, with at most so many processes.
func (s Size) Next(processes int) Size {
	if s.Processes < min(processes, s.Operations) {
		return Size{s.Operations, s.Processes + 1}
	}
	return Size{s.Operations + 1, 1}
}

// jobs has a job for each program. If processes are known to tell themselves apart, no placement can stand
// for another, and each is a job of its own: small jobs keep all workers busy to the end.
func (p *Pool) jobs(s Sweep, programs iter.Seq[generators.Program], identified bool) iter.Seq[Job] {
	return func(yield func(Job) bool) {
		index := -1
		for program := range programs {
			index++
			if !s.Shard.Has(index) {
				continue
			}
			placements := generators.Placements(p.config.Spec, s.Shape, program)
			if p.First().Wanted == string(p.config.Property) && isMute(p.config.Spec, program) {
				placements = slices.Values([]*generators.Workload(nil))
			}
			if identified {
				for placed := range placements {
					if !yield(s.job(slices.Values([]*generators.Workload{placed}))) {
						return
					}
				}
				placements = slices.Values([]*generators.Workload(nil))
			}
			if !yield(s.job(placements)) {
				return
			}
		}
	}
}

func (s Sweep) job(placements iter.Seq[*generators.Workload]) Job {
	return func(w *Worker) (result Result) {
		// A program that is not run is work too, and a budget must run out on many of them.
		defer func() { result.Steps = max(result.Steps, 1) }()
		for placed := range placements {
			run.Label(placed)
			for workload := range s.variants(w.Spec, placed) {
				part := w.Exhaust(workload, s.Scope, s.Each.Minus(&result.Tally), nil)
				result.Add(&part)
				if result.Finding != nil || part.Gap == OutOfBudget {
					return result
				}
			}
			if !result.Identified {
				break // no process learnt who it is, so other placements would only repeat this one
			}
		}
		return result
	}
}

// variants lists a workload with its other values. Unusual ones go in one place at a time, and only in
// workloads that have few schedules.
func (s Sweep) variants(of *spec.Spec, w *generators.Workload) iter.Seq[*generators.Workload] {
	const mostValues, usualKeys, fewOperations = 3, 2, 2
	if s.Shape.Edges == nil || len(w.Processes) > 1 && w.Operations() > fewOperations {
		return generators.Repetitions(of, w)
	}
	variants, values := slices.Collect(generators.Repetitions(of, w)), s.Shape.Edges.Values
	for _, value := range values[:min(mostValues, len(values))] {
		for target, places := 0, 1; target < places; target++ {
			variant := w.Clone()
			places = 0
			variant.MapArguments(of, func(d spec.Domain, v history.Value) history.Value {
				if d.Repeats {
					if places == target {
						v = history.Int(value)
					}
					places++
				}
				return v
			})
			if target < places {
				variants = append(variants, variant)
			}
		}
	}
	for i, key := range s.Shape.Edges.Keys[:min(mostValues, len(s.Shape.Edges.Keys))] {
		variant, changed := w.Clone(), false
		variant.MapArguments(of, func(d spec.Domain, v history.Value) history.Value {
			if d.Open && v.Int() == i%usualKeys {
				v, changed = history.Int(key), true
			}
			return v
		})
		if changed {
			variants = append(variants, variant)
		}
	}
	return slices.Values(variants)
}

// isMute reports whether no call of the program returns anything or waits, so that any order of them is legal.
func isMute(s *spec.Spec, program generators.Program) bool {
	return !s.IsTask() && !slices.ContainsFunc(slices.Concat(program...), func(c generators.Call) bool {
		op := s.Operation(c.Op)
		return op.HasResult() || op.Waits || len(c.Body) > 0
	})
}

func dependsOnProcess(s *spec.Spec) bool {
	return s.IsTask() || slices.ContainsFunc(s.Operations(), func(op *spec.Operation) bool { return op.General })
}
