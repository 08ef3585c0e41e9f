package catalog

import (
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/renaming"
	"github.com/interleave/interleave/impls/splitter"
	"github.com/interleave/interleave/spec"
)

// oneShot is the task of a one-shot specification, on the given base objects.
func oneShot(s *spec.Spec, processes int, base ...mem.Kind) task {
	return task{s, s.Name(), processes, processes, []harness.Option{harness.Allow(base...), harness.LockFree()}}
}

func splitters() []Entry {
	const splitterSteps = 4
	plain := oneShot(spec.Splitter, 4, mem.Registers).with(waitFreeIn(splitterSteps))
	fiveAtMost := harness.Processes(5)
	fairSteps := harness.WaitFree(func(n, _ int) int { return (n + 1) / 2 })
	// Of k that enter a fair splitter from CAS, none tries more than k places.
	perSplitter := func(steps func(k int) int) harness.Option {
		return harness.Adaptive(func(k int) int { return k * steps(k) })
	}
	return []Entry{
		holds("splitter/registers", plain, splitter.New, "The splitter from two registers."),
		fails("splitter/no-recheck", plain, splitter.NewNoRecheck, "one-stops",
			"A process that finds the door open stops without looking who came last."),
		holds("splitter/fair-cas", oneShot(spec.FairSplitter, 4, mem.CASes).with(fiveAtMost, fairSteps), splitter.NewFairCAS,
			"A splitter from compare-and-swap that is fair when all n enter."),
		fails("splitter/fair-cas-few-arrive", oneShot(spec.AdaptiveFairSplitter, 4, mem.CASes).with(harness.System(5), fairSteps),
			splitter.NewFairCAS, "fairness", "The same for n = 5, asked to be fair to however many enter."),
		holds("splitter/fair-fai", oneShot(spec.AdaptiveFairSplitter, 5, mem.FetchAndIncrements).with(fiveAtMost, waitFreeIn(1)),
			splitter.NewFairFAI, "A fair splitter from fetch-and-increment."),
		holds("renaming/fair-cas", oneShot(spec.TightRenaming, 4, mem.CASes).with(perSplitter(func(k int) int { return k })),
			renaming.NewRow(splitter.NewFairCAS), "A row of fair splitters from compare-and-swap: k names for k processes."),
		holds("renaming/fair-fai", oneShot(spec.TightRenaming, 4, mem.FetchAndIncrements).with(perSplitter(func(int) int { return 1 })),
			renaming.NewRow(splitter.NewFairFAI), "A row of fair splitters from fetch-and-increment."),
		holds("renaming/grid", oneShot(spec.Renaming, 3, mem.Registers).with(perSplitter(func(int) int { return splitterSteps })),
			renaming.NewGrid, "A grid of plain splitters: k(k+1)/2 names for k processes."),
		fails("renaming/plain-splitters", oneShot(spec.TightRenaming, 2, mem.Registers).with(harness.System(2)),
			renaming.NewRow(splitter.New), "name-range", "A row of plain splitters, for n = 2."),
	}
}
