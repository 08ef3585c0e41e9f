package search

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/spec"
)

// Sampling is a random search.
type Sampling struct {
	Shape generators.Shape
	Seed  uint64
	Shard Shard
	// Workloads, if set, are taken in turn in place of generated ones.
	Workloads []*generators.Workload
	// Starve adds workloads in which others keep one operation busy for as long as they can.
	Starve bool
	Budget Budget
	Relay  Relay
}

// Relay shares the jobs of a sampled search among processes that each have one worker.
type Relay interface {
	// Do returns the result of a job, which it may get elsewhere. It is called for each job in turn.
	Do(index int, job func() Result) Result
	// Leads reports whether this process is the one that does all else, and reports.
	Leads() bool
}

const (
	// schedulesPerWorkload goes twice through the styles of schedule.
	schedulesPerWorkload = 33
	// One workload in so many is checked for repeating itself.
	repeatEvery = 8
)

// Sample runs a random search. Each workload has a seed of its own, so it can run on any worker.
func (p *Pool) Sample(s Sampling) Result {
	workloads := generators.Workloads(p.config.Spec, s.Shape)
	each := Budget{schedulesPerWorkload, s.Budget.Steps}.Within(s.Budget)
	mostExtra := each.Steps
	if s.Shape.Edges != nil && len(s.Workloads) == 0 {
		// A workload that fills the object can cost a thousand of the others, and must not crowd them out.
		const parts, extraParts = 32, 8
		each.Steps, mostExtra = max(1, each.Steps/parts), each.Steps/extraParts
	}
	job := func(index int) Job {
		return func(w *Worker) Result {
			seed := mix.Hash(s.Seed, uint64(index))
			var workload *generators.Workload
			if len(s.Workloads) > 0 {
				workload = s.Workloads[index%len(s.Workloads)]
			} else {
				workload = workloads.Example(int(seed >> 1))
				run.Label(workload)
				workload = w.aim(workload, mix.Rand(seed))
			}
			result := w.Sample(workload, seed, each)
			if more := w.extraShares(&result.Tally); more > 0 && result.Finding == nil && result.Steps < each.Steps {
				extra := w.Sample(workload, ^seed, Budget{more * schedulesPerWorkload, mostExtra}.Within(s.Budget))
				extra.Workloads = 0
				result.Add(&extra)
			}
			if result.Finding == nil && result.Executions > 0 && index%repeatEvery == 0 {
				w.CheckRepeats(&result)
			}
			if result.Finding == nil && s.Starve && len(s.Workloads) == 0 {
				w.starve(workload, mix.Rand(seed), &result)
			}
			return result
		}
	}
	if local := job; s.Relay != nil {
		job = func(index int) Job {
			return func(w *Worker) Result { return s.Relay.Do(index, func() Result { return local(index)(w) }) }
		}
	}
	result, _ := p.Run(func(yield func(Job) bool) {
		for index := 0; !s.Shard.Has(index) || yield(job(index)); index++ {
		}
	}, s.Budget)
	return result
}

// starve has one process make one call while another repeats its calls more often than the step limit.
func (w *Worker) starve(like *generators.Workload, random mix.Rand, result *Result) {
	if len(like.Processes) < 2 || w.Spec.IsTask() ||
		slices.ContainsFunc(w.Spec.Operations(), func(op *spec.Operation) bool { return op.Waits }) {
		return
	}
	victim := random.Intn(len(like.Processes))
	batch := like.Processes[(victim+1)%len(like.Processes)]
	batch, stride := batch[:1+random.Intn(len(batch))], 1+random.Intn(3)
	// A short trial saves building the long workload for operations that cannot be starved.
	const trial = 16
	for _, rounds := range []int{trial, w.StepLimit/stride + 1} {
		workload := (&generators.Workload{N: like.N, Entropy: like.Entropy, Before: like.Before, Processes: [][]generators.Call{
			like.Processes[victim][:1], slices.Repeat(batch, rounds),
		}}).Clone()
		workload.Renumber(w.Spec)
		run.Label(workload)
		w.Begin(workload, true, result)
		starve := strategy.Starve{Victim: workload.Processes[0][0].ID, Stride: stride, Batch: len(batch)}
		w.Try(&starve, result)
		if result.Finding != nil || !starve.Outlasted {
			return
		}
	}
}
