package catalog

import (
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/snapshot"
	"github.com/interleave/interleave/spec"
)

// snapshotSteps is n+1 collects and a write. Each collect after the second is owed to another process.
func snapshotSteps(n, _ int) int { return n*(n+1) + 1 }

// adaptiveSteps is k splitters, k+2 collects and a write. A collect reads the splitters of k+1 diagonals,
// and the registers of k.
func adaptiveSteps(k int) int { return 4*k + (k+2)*(k+1)*(k+1) + 1 }

func snapshots() []Entry {
	registersOnly := harness.Allow(mem.Registers)
	plain := task{spec.Snapshot, linearizable, 3, 3, nil}.with(registersOnly, harness.SingleWriter(), harness.WaitFree(snapshotSteps))
	// Operations on the grid are long, so any one window in them is seldom hit.
	onGrid := task{spec.UnorderedSnapshot, linearizable, 2, 3, nil}.with(registersOnly, harness.Effort(3),
		harness.WaitFree(func(_, k int) int { return adaptiveSteps(k) }))
	return []Entry{
		holds("snapshot/wait-free", plain, snapshot.NewWaitFree[int], "Double collect with helping."),
		fails("snapshot/single-collect", plain, snapshot.NewSingleCollect, linearizable, "A scan is one collect."),
		fails("snapshot/no-helping", plain.upTo(2, 3).with(harness.System(2)), snapshot.NewNoHelping, "wait-free",
			"Double collect without helping, for n = 2."),
		fails("snapshot/borrows-early", plain, snapshot.NewBorrowsEarly, linearizable,
			"A scan borrows the view of a process that it has seen write only once."),
		holds("snapshot/adaptive", onGrid.with(harness.Adaptive(adaptiveSteps)), snapshot.NewAdaptive,
			"Registers are handed out by a grid of splitters."),
		fails("snapshot/adaptive-as-printed", onGrid, snapshot.NewAdaptiveAsPrinted, "no-panic",
			"Collects drop empty cells, and the first is indexed by the length of the latest."),
		fails("snapshot/adaptive-shifting-collect", onGrid.upTo(2, 5), snapshot.NewAdaptiveShiftingCollect, linearizable,
			"Collects drop empty cells, and a missing timestamp counts as 0."),
		fails("snapshot/adaptive-obtain-spins", onGrid, snapshot.NewAdaptiveObtainSpins, "wait-free",
			"Obtaining a register never returns."),
		fails("snapshot/adaptive-first-update-only", onGrid, snapshot.NewFirstUpdateOnly, linearizable,
			"Only a process's first update writes."),
		fails("snapshot/adaptive-fai", onGrid, snapshot.NewAdaptiveFAI, "allowed-objects",
			"Registers are handed out by fetch-and-increment, which the task does not allow."),
	}
}
