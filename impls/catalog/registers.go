package catalog

import (
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/register"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

// singleWriter is the task of a register with one writer, some readers, and the given values.
func singleWriter(property properties.Property, readers int, values spec.Domain, base mem.Kind) task {
	s := spec.Register.WithArguments("Write", values).WithRoles(
		spec.Role{Operations: []string{"Write"}, Count: 1},
		spec.Role{Operations: []string{"Read"}, Count: readers},
	)
	options := []harness.Option{harness.HeldTo(property), harness.Allow(base), harness.System(1 + readers), harness.Calls(4)}
	return task{s, string(property), 1 + readers, 6 - readers, append(options, harness.LockFree())}
}

func registers() []Entry {
	const regular, safe, atomic = properties.Regular, properties.Safe, properties.Linearizable
	unary, bit, distinct := spec.Range(0, register.M-1), spec.Range(0, 1), spec.Fresh()
	unaryRegular := singleWriter(regular, 1, unary, mem.RegularBits)
	unaryAtomic := singleWriter(atomic, 1, unary, mem.AtomicBits)
	twoReaders := singleWriter(atomic, 2, distinct, mem.RegularRegisters)
	regularBit := singleWriter(regular, 1, bit, mem.SafeBits)
	atomicBit := singleWriter(atomic, 1, bit, mem.SafeBits).with(harness.SingleReader())
	faultTolerant := singleWriter(atomic, 1, distinct, mem.FailingRegisterSets).upTo(2, 4)
	multiWriter := task{spec.Register, linearizable, 3, 4, nil}.with(harness.Allow(mem.Registers), harness.SingleWriter(),
		harness.WaitFree(func(n, _ int) int { return n + 1 }))
	return []Entry{
		holds("register/unary-regular", unaryRegular, register.NewUnary,
			"M values from M regular bits: set the new bit, then clear those below it, downward."),
		fails("register/zero-clearing-writer", unaryRegular, register.NewZeroClearingWriter, "regular",
			"The writer clears all bits before it sets one."),
		fails("register/clear-before-set", unaryRegular, register.NewClearBeforeSet, "regular",
			"The writer clears the lower bits before it sets the new one."),
		fails("register/clear-upward", unaryRegular, register.NewClearUpward, "regular",
			"The writer clears the lower bits from the bottom up."),
		fails("register/unary-regular-as-atomic", singleWriter(atomic, 1, unary, mem.RegularBits), register.NewUnary,
			linearizable, "The regular unary register, held to atomicity."),
		holds("register/unary-atomic", unaryAtomic, register.NewUnaryAtomic,
			"M values from M atomic bits: the reader scans up, then down again."),
		fails("register/unary-scan-up-only", unaryAtomic, register.NewUnaryOnAtomicBits, linearizable,
			"Atomic bits, but the reader only scans up."),
		holds("register/timestamp", singleWriter(atomic, 1, distinct, mem.RegularRegisters), register.NewTimestamp,
			"Atomic for one reader, from a regular register and timestamps."),
		fails("register/timestamp-two-readers", twoReaders, register.NewTimestamp, linearizable,
			"The timestamp register with a second reader."),
		holds("register/multi-reader", twoReaders.with(harness.SingleReader()), register.NewMultiReader,
			"Many readers from one-reader regular registers: a reader passes on what it returns."),
		fails("register/multi-reader-no-write-back", twoReaders.with(harness.SingleReader()), register.NewNoWriteBack,
			linearizable, "Readers keep what they have seen to themselves."),
		holds("register/multi-writer", multiWriter, register.NewMultiWriter,
			"Many writers from single-writer atomic registers."),
		holds("register/safe-bit", singleWriter(safe, 1, bit, mem.SafeBits), register.NewSafeBit,
			"A safe bit that is written on every write."),
		holds("register/regular-bit", regularBit, register.NewRegularBit,
			"A regular bit from a safe one that is written only on a change."),
		fails("register/regular-bit-always-writes", regularBit, register.NewSafeBit, "regular",
			"The safe bit is written even when it does not change."),
		holds("register/tromp", atomicBit, register.NewTromp, "Tromp's atomic bit from three safe bits."),
		fails("register/tromp-no-line-6", atomicBit, register.NewTrompNoLine6, linearizable,
			"Tromp's bit without the last refresh of the reader's copy."),
		holds("register/fault-tolerant", faultTolerant, register.NewFaultTolerant,
			"One reader, on t+1 registers of which t may fail and say so."),
		fails("register/fault-tolerant-two-readers", singleWriter(atomic, 2, distinct, mem.FailingRegisterSets).upTo(3, 3),
			register.NewFaultTolerant, linearizable, "The fault-tolerant register with a second reader."),
		holds("register/fault-tolerant-silent", faultTolerant.upTo(2, 3), register.NewFaultTolerantSilent,
			"One reader, on 2t+1 registers of which t may never answer."),
	}
}
