package catalog

import (
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/lock"
	"github.com/interleave/interleave/spec"
)

const deadlockFree, starvationFree, inOrder = "deadlock-free", "starvation-free", "first-come-first-served"

// locks holds each lock to the fairness that it has, and its broken twin to the same.
func locks() []Entry {
	mutex := func(base ...mem.Kind) task {
		return task{spec.Mutex, linearizable, 3, 5, nil}.with(harness.Allow(base...), harness.DeadlockFree())
	}
	fair, ordered := harness.StarvationFree(), harness.FirstComeFirstServed()
	registers := mutex(mem.Registers)
	two := registers.upTo(2, 6).with(harness.System(2), fair)
	bakery := registers.with(harness.SingleWriter(), fair, ordered)
	burns := mutex(mem.AtomicBits).with(harness.SingleWriter())
	testAndSet := mutex(mem.Swaps).with(harness.Anonymous())
	ticket := mutex(mem.Registers, mem.FetchAndIncrements).with(harness.Anonymous(), fair)
	clh := mutex(mem.Registers, mem.Swaps).with(fair, ordered)
	mcs := mutex(mem.Registers, mem.Swaps, mem.CASes).with(fair, ordered)
	return []Entry{
		holds("lock/peterson", two.with(ordered), lock.NewPeterson, "Peterson's lock for two: raise a flag, then give way."),
		fails("lock/peterson-swapped", two, lock.NewSwappedPeterson, linearizable, "A process gives way before it raises its flag."),
		holds("lock/dekker", two, lock.NewDekker, "Dekker's lock for two: the process whose turn it is not stands back."),
		fails("lock/dekker-no-turn", two, lock.NewPoliteDekker, deadlockFree, "Both processes stand back."),
		holds("lock/filter", registers.with(fair), lock.NewFilter, "n-1 levels, of which each holds one process back."),
		fails("lock/filter-one-level", registers.with(fair), lock.NewShallowFilter, linearizable, "The filter has one level, whatever n is."),
		fails("lock/filter-as-first-come", registers.with(ordered), lock.NewFilter, inOrder, "The filter lock, held to first come, first served."),
		holds("lock/tournament", registers.with(fair), lock.NewTournament, "A tree of Peterson's locks."),
		fails("lock/tournament-upward-release", registers.with(fair), lock.NewUpwardRelease, linearizable,
			"The nodes are released from the leaf up."),
		holds("lock/bakery", bakery, lock.NewBakery, "Lamport's bakery: the lowest ticket goes in."),
		fails("lock/bakery-no-choosing", bakery, lock.NewHastyBakery, linearizable, "A process does not say that it is choosing a ticket."),
		holds("lock/burns", burns, lock.NewBurns, "Burns's lock, from one bit for each process."),
		fails("lock/burns-flag-stays-up", burns, lock.NewStubbornBurns, deadlockFree, "A process that gives way leaves its flag up."),
		holds("lock/lamport-fast", registers, lock.NewFast, "Lamport's fast lock: five steps to get in alone."),
		fails("lock/lamport-fast-no-wait", registers, lock.NewImpatientFast, linearizable,
			"On the slow way in, a process does not wait for the others to settle."),
		holds("lock/test-and-set", testAndSet, lock.NewTestAndSet, "The spin lock on one bit."),
		fails("lock/test-then-set", testAndSet, lock.NewTestThenSet, linearizable, "The test and the set are two steps."),
		fails("lock/test-and-set-as-starvation-free", testAndSet.with(fair), lock.NewTestAndSet, starvationFree,
			"The spin lock, held to freedom from starvation."),
		holds("lock/ticket", ticket.with(ordered), lock.NewTicket, "Draw a number, and wait until it is served."),
		fails("lock/ticket-skips", ticket, lock.NewSkippingTicket, deadlockFree, "A release serves the next number to be drawn."),
		holds("lock/clh", clh, lock.NewCLH, "The CLH queue lock: spin on the predecessor's node, then take it over."),
		fails("lock/clh-reuses-node", clh, lock.NewReusingCLH, deadlockFree, "A process keeps its own node."),
		holds("lock/mcs", mcs, lock.NewMCS, "The MCS queue lock: spin on your own node, until the predecessor hands over."),
		fails("lock/mcs-no-wait-for-link", mcs, lock.NewHurriedMCS, deadlockFree, "A release does not wait for its successor to link itself."),
	}
}
