package catalog

import (
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/counter"
	"github.com/interleave/interleave/impls/queue"
	"github.com/interleave/interleave/impls/stm"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

func counters() []Entry {
	valued := task{spec.ValuedCounter(counter.M + 1), linearizable, 3, 5, nil}.with(
		harness.Allow(mem.Registers, mem.ModCounters), harness.Anonymous(), waitFreeIn(2))
	return []Entry{
		holds("counter/from-modular", valued, counter.NewFromModular,
			"An (m+1)-valued counter from a mod-m counter and a flag, for m = 2."),
		fails("counter/flag-first", valued, counter.NewFlagFirst, linearizable, "An increment raises the flag before it counts."),
		fails("counter/read-swapped", valued, counter.NewReadSwapped, linearizable, "A read looks at the count before the flag."),
	}
}

func transactions() []Entry {
	casn := task{spec.CASn, linearizable, 3, 3, nil}.with(harness.Allow(mem.TransactionalMemories), harness.LockFree())
	opaque := task{spec.Transactions, "opaque", 2, 2, nil}.with(harness.Allow(mem.CASns), waitFreeIn(2))
	return []Entry{
		holds("casn/from-stm", casn, stm.NewCASn, "CASn as a transaction."),
		fails("casn/as-printed", casn, stm.NewCASnAsPrinted, "no-panic", "The loops index by n, not by i."),
		holds("stm/casn", opaque, stm.New, "A transaction commits with one CASn over all that it read and wrote."),
		fails("stm/casn-as-printed", opaque, stm.NewAsPrinted, "opaque",
			"A commit validates the reads, then swaps the writes alone."),
		fails("stm/no-read-validation", opaque, stm.NewNoReadValidation, "opaque", "Reads do not validate the earlier reads."),
	}
}

func queues() []Entry {
	fifo := task{spec.Queue, linearizable, 3, 4, nil}.with(harness.LockFree())
	points := fifo.with(harness.HeldTo(properties.Points))
	return []Entry{
		fails("queue/reserve-then-store", fifo, queue.NewReserveThenStore, linearizable,
			"An enqueue reserves a slot, then fills it; a dequeue takes an unfilled slot for an empty queue."),
		holds("queue/herlihy-wing", fifo, queue.NewHerlihyWing, "The queue of Herlihy and Wing."),
		fails("queue/herlihy-wing-one-pass", fifo, queue.NewOnePass, linearizable,
			"A dequeue reports an empty queue after one sweep."),
		fails("queue/herlihy-wing-point-at-reserve", points, queue.NewPointAtReserve, string(properties.Points),
			"An enqueue claims to take effect at its increment."),
		fails("queue/herlihy-wing-point-at-store", points, queue.NewPointAtStore, string(properties.Points),
			"An enqueue claims to take effect at its store."),
	}
}
