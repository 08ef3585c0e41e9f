package search

import (
	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// BodyResult is how the sampling of a [run.Body] went.
type BodyResult struct {
	Result
	// Passes counts the executions that passed and were not void, and Skips those of them that were skipped. Threads is
	// the most that one had.
	Passes, Skips, Threads int
	// Only is set if the body has no other execution than the one that ran.
	Only bool
	// Drew is set if it was in any execution.
	Drew bool
	// Varies is set if an execution that passed went otherwise when it was run again.
	Varies bool
}

// BodySampling is a random search of a body.
type BodySampling struct {
	Seed    uint64
	Budget  Budget
	Manners []strategy.Manner
	// Fewest is the number of executions to run even if the steps have been spent.
	Fewest int
	// Thorough spends the budget even if executions have long ceased to differ from earlier ones.
	Thorough bool
	// UntilPass ends the search with the first pass, and not with a violation.
	UntilPass bool
}

// BodyWorkload returns the workload of a body, which has nothing but its entropy.
func BodyWorkload(entropy uint32) *generators.Workload {
	return &generators.Workload{N: 1, Entropy: entropy}
}

// SampleBody tries random schedules of a body: first as Go would run it, and then each manner in turn.
func (w *Worker) SampleBody(s BodySampling) (result BodyResult) {
	var long strategy.Long
	body, progress := w.Instance.(run.Body), bodyProgress{seen: map[uint64]bool{}}
	for i := 0; !w.Stopped() && !progress.enough(s, &result); i++ {
		seed, manner := mix.Hash(s.Seed, uint64(i)), strategy.AsGo
		if i > 0 {
			manner = s.Manners[(i-1)%len(s.Manners)]
		}
		var part Result
		var outcome run.Outcome
		facts, before := run.BodyFacts{Again: true}, long
		for facts.Again && !w.Stopped() {
			long, part = before, Result{}
			long.Plan(manner, seed)
			w.Begin(BodyWorkload(uint32(seed>>32)), true, &part)
			outcome = w.Try(&long, &part)
			facts = body.Latest()
		}
		passed := outcome.Kind == run.Passed && !facts.Void
		progress.note(w.Machine.Fingerprint, outcome, long.Contended())
		result.Only = passed && !long.Contended() && len(w.Machine.Choices) == 0 && !facts.Drew && !w.Machine.Truncated && result.Passes == 0
		if passed {
			result.Passes++
			if result.Passes&(result.Passes-1) == 0 && !result.Only && !s.UntilPass && part.Steps < s.Budget.Steps/s.Fewest {
				var repeated Result
				w.CheckRepeats(&repeated)
				result.Varies = result.Varies || repeated.Finding != nil
			}
		}
		if s.UntilPass {
			part.Finding = nil
		} else if w.pool.Observe != nil {
			w.pool.Observe(&part)
		}
		result.Add(&part)
		result.Threads = max(result.Threads, len(w.Machine.Threads))
		result.Drew = result.Drew || facts.Drew
		if passed && facts.Skipped {
			result.Skips++
		}
	}
	return result
}

// bodyProgress tells when more executions would be of no use.
type bodyProgress struct {
	seen                  map[uint64]bool
	executions, undecided int
	lastNew               int
	concurrent            bool
}

func (p *bodyProgress) note(fingerprint uint64, outcome run.Outcome, contended bool) {
	const mostKept = 1 << 16
	p.executions++
	p.concurrent = p.concurrent || contended
	if outcome.Kind == run.Undecided {
		p.undecided++
	}
	if !p.seen[fingerprint] {
		p.lastNew = p.executions
		if len(p.seen) < mostKept {
			p.seen[fingerprint] = true
		}
	}
}

func (p *bodyProgress) enough(s BodySampling, result *BodyResult) bool {
	// Stale is for a body that goes on doing what it has done before, and sequential for one that only draws numbers.
	const stale, sequential, fewestUndecided, mostOverdrawn = 1500, 512, 3, 3
	left := s.Budget.Minus(&result.Tally)
	switch {
	case result.Finding != nil, result.Only, s.UntilPass && result.Passes > 0, left.Executions <= 0:
		return true
	case p.undecided >= fewestUndecided && 2*p.undecided > p.executions:
		return true
	case left.Steps <= 0:
		return p.undecided > 0 || result.Passes >= s.Fewest || p.executions >= 2*s.Fewest || result.Passes > 0 && result.Steps > mostOverdrawn*s.Budget.Steps
	case s.Thorough:
		return false
	default:
		return p.executions > stale+2*p.lastNew || !p.concurrent && p.executions >= sequential
	}
}
