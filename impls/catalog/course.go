package catalog

import (
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/queue"
	"github.com/interleave/interleave/impls/register"
	"github.com/interleave/interleave/impls/snapshot"
	"github.com/interleave/interleave/impls/waiting"
	"github.com/interleave/interleave/spec"
)

func synchronisers() []Entry {
	const noLivelock = "no-livelock"
	rwlock := task{spec.RWLock, linearizable, 2, 4, nil}
	semaphore := task{spec.Semaphore, linearizable, 2, 4, nil}
	barrier := task{spec.Barrier, "barrier", 2, 4, nil}
	exchange := task{waiting.Exchange, "exchange", 2, 2, nil}.with(harness.System(2), harness.Allow(mem.Registers))
	return []Entry{
		holds("rwlock/writer-preferring", rwlock, waiting.NewRWLock, "A writer's claim keeps new readers out while the others leave."),
		fails("rwlock/late-claim", rwlock, waiting.NewLateClaim, linearizable, "A writer waits for the readers before it claims the lock."),
		fails("rwlock/exclusive", rwlock, waiting.NewExclusive, noLivelock, "A mutex, in which readers keep each other out."),
		holds("semaphore/cas", semaphore, waiting.NewSemaphore, "A count of the free permits, of which there are two."),
		fails("semaphore/check-then-take", semaphore, waiting.NewCheckThenTake, linearizable, "An acquire reads the count, then writes it."),
		holds("barrier/sense-reversing", barrier, waiting.NewBarrier, "The last to arrive resets the count, then flips the sense."),
		fails("barrier/late-reset", barrier, waiting.NewLateReset, noLivelock, "The last to arrive flips the sense, then resets the count."),
		holds("exchanger/registers", exchange, waiting.NewExchanger, "Each of two processes offers a value, and waits for the other's."),
		fails("exchanger/withdrawing", exchange, waiting.NewWithdrawing, noLivelock, "A process takes its offer back as it leaves."),
	}
}

func dequesAndViews() []Entry {
	deque := task{spec.Deque, linearizable, 3, 4, nil}.with(harness.LockFree())
	greatest := task{spec.MaxRegister, linearizable, 3, 3, nil}.with(harness.Allow(mem.AtomicBits), harness.Anonymous(), waitFreeIn(4))
	immediate := task{spec.ImmediateSnapshot, "immediate-snapshot", 2, 2, nil}.with(
		harness.Allow(mem.Registers), harness.WaitFree(func(n, _ int) int { return (n + 1) * (n + 1) }))
	return []Entry{
		holds("deque/chase-lev", deque, queue.NewDeque, "The work-stealing deque of Chase and Lev."),
		fails("deque/uncontested", deque, queue.NewUncontestedDeque, linearizable, "The owner takes the last item without a compare-and-swap."),
		holds("max-register/tree", greatest, register.NewMaxTree, "A tree of switches, by Aspnes, Attiya and Censor."),
		fails("max-register/switch-first", greatest, register.NewSwitchFirstTree, linearizable, "A write sets the switch before the upper half."),
		holds("immediate-snapshot/levels", immediate, snapshot.NewImmediate, "The levels of Borowsky and Gafni."),
		fails("immediate-snapshot/double-collect", immediate.upTo(3, 3), snapshot.NewNotImmediate, "immediacy", "An ordinary snapshot of who has come."),
	}
}
