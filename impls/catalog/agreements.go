package catalog

import (
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/agreement"
	"github.com/interleave/interleave/spec"
)

func agreements() []Entry {
	consensusFrom := func(base mem.Kind) task {
		return oneShot(spec.Consensus, 3, mem.Registers, base).with(harness.WaitFree(func(n, _ int) int { return 2*n + 9 }))
	}
	commitAdopt := oneShot(spec.CommitAdopt, 3, mem.Snapshots).with(waitFreeIn(4))
	two, three := harness.System(2), harness.System(3)
	return []Entry{
		holds("commit-adopt/two-snapshots", commitAdopt, agreement.NewCommitAdopt, "Commit-adopt from two atomic snapshots."),
		fails("commit-adopt/one-round", commitAdopt, agreement.NewOneRound, "agreement",
			"A process decides after the first snapshot."),
		holds("consensus/from-binary", consensusFrom(mem.BinaryConsensuses), agreement.NewFromBinary,
			"One binary consensus for each value."),
		fails("consensus/from-binary-as-printed", consensusFrom(mem.BinaryConsensuses), agreement.NewFromBinaryAsPrinted,
			"validity", "A process votes by its own value's mark, not by that of the value at hand."),
		holds("consensus/bit-by-bit", consensusFrom(mem.BinaryConsensuses), agreement.NewBitByBit,
			"One binary consensus for each bit."),
		holds("consensus/copy", consensusFrom(mem.Copies), agreement.NewCopy, "Consensus from register-to-register copy."),
		holds("consensus/move", consensusFrom(mem.Moves), agreement.NewMove, "Consensus from register-to-register move."),
		holds("consensus/stack", consensusFrom(mem.Stacks).with(two).upTo(2, 2), agreement.NewStack,
			"Consensus for two, from a stack."),
		fails("consensus/stack-three", consensusFrom(mem.Stacks).with(three), agreement.NewStack, "agreement",
			"The same for three: a loser takes the first other proposal that it finds."),
		holds("consensus/peek-queue", consensusFrom(mem.PeekQueues), agreement.NewPeekQueue, "Consensus from a queue with peek."),
		fails("consensus/pairwise-cas", consensusFrom(mem.CASes).with(three), agreement.NewPairwiseCAS, "agreement",
			"Three processes, a compare-and-swap for each pair; a loser follows whoever beat it."),
		holds("consensus/double-cas", consensusFrom(mem.DoubleCASes).with(three), agreement.NewDoubleCAS,
			"Three processes, each swapping the objects of both its pairs at once."),
		fails("consensus/double-cas-as-printed", consensusFrom(mem.DoubleCASes).with(three), agreement.NewDoubleCASAsPrinted,
			"agreement", "A loser can return its own value."),
		holds("set-agreement/two", oneShot(spec.SetAgreement(2), 4, mem.SetAgreements).with(waitFreeIn(1)), agreement.NewTwoSet,
			"A 2-set agreement object."),
		fails("consensus/from-set-agreement", consensusFrom(mem.SetAgreements), agreement.NewTwoSet, "agreement",
			"A 2-set agreement object, taken for consensus."),
	}
}
