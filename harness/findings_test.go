package harness_test

import (
	"slices"
	"testing"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func TestPanicIsAFindingWithItsLine(t *testing.T) {
	t.Parallel()
	result := quickly(t, spec.Counter, preceded(func(p *mem.Process) func() {
		ticket, seats := mem.NewFetchAndIncrement(p, "ticket"), make([]int, 1)
		return func() { seats[ticket.FetchAndIncrement()]++ }
	}))
	wantResult(t, result, "violation no-panic 1/2", "index out of range", "p0", "findings_test.go", "seats[ticket")
}

func TestPanicBeforeAnyStep(t *testing.T) {
	t.Parallel()
	result := quickly(t, spec.Counter, preceded(func(*mem.Process) func() { return func() { panic("at once") } }))
	wantResult(t, result, "violation no-panic 1/1", "at once")
}

func TestPanicInTheConstructor(t *testing.T) {
	t.Parallel()
	result := quickly(t, spec.Counter, preceded(func(*mem.Process) func() { panic("no memory") }))
	wantResult(t, result, "violation no-panic 0/0", "The constructor panicked: no memory")
}

func lockedCounter(p *mem.Process) counting {
	locked, count := mem.NewSwap(p, "locked", false), mem.NewRegister(p, "count", 0)
	return counting{func() {
		for locked.Swap(true) {
		}
		count.Write(count.Read() + 1)
		locked.Write(false)
	}, count.Read}
}

func TestSpinLockIsCorrectButMakesNoProgress(t *testing.T) {
	t.Parallel()
	subject := harness.Algorithm(lockedCounter)
	wantResult(t, quickly(t, spec.Counter, subject), "ok")
	wantResult(t, harness.Run(t.Context(), spec.Counter, subject, harness.Exhaustive()), "ok", "spin loop")
	for claim, option := range map[string]harness.Option{
		"obstruction-free": harness.ObstructionFree(), "lock-free": harness.LockFree(), "wait-free": harness.WaitFree(nil),
	} {
		result := quickly(t, spec.Counter, subject, option)
		wantResult(t, result, "violation "+claim+" 2/2", "locked.Swap(true) = true", "loop")
		if loops := result.Counterexample.Loops; len(loops) != 1 || !loops[0].Endless {
			t.Errorf("%s: the loops are %v", claim, loops)
		}
	}
}

func TestEachWaitsForTheOther(t *testing.T) {
	t.Parallel()
	result := quickly(t, spec.Counter, preceded(func(p *mem.Process) func() {
		wants := mem.NewRegisters(p, "wants", false)
		return func() {
			wants.At(p.ID()).Write(true)
			for wants.At(1 - p.ID()).Read() {
			}
			wants.At(p.ID()).Write(false)
		}
	}), harness.System(2))
	wantResult(t, result, "violation no-livelock 2/2", "p0 keeps running", "p1 keeps running")
}

func TestWaitingForAnAnswerThatNeverComes(t *testing.T) {
	t.Parallel()
	result := quickly(t, spec.Counter, preceded(func(p *mem.Process) func() {
		registers := mem.NewFailingRegisters(p, "R", 2, 0, mem.Failures{Most: 1, Silent: true})
		return func() { registers.ReadAll(2) }
	}))
	wantResult(t, result, "violation no-deadlock 1/1", "waits for answer 2 of 2", "findings_test.go")
}

func TestLongRunWithoutALoopNamesTheLimit(t *testing.T) {
	t.Parallel()
	subject := preceded(func(p *mem.Process) func() {
		cells := mem.NewRegisters(p, "cells", 0)
		return func() {
			for i := range 300 {
				cells.At(i).Read()
			}
		}
	})
	wantResult(t, quickly(t, spec.Counter, subject, harness.StepLimit(50)), "violation step-limit 1/1", "limit of 50 steps")
	wantResult(t, quickly(t, spec.Counter, subject, harness.Executions(100)), "ok")
}

// A lock that is taken by force after a long wait is a bug that parking the waiter would hide.
func TestLoopThatGivesUpIsFollowedToItsEnd(t *testing.T) {
	t.Parallel()
	after := func(patience int) harness.Subject {
		return harness.Algorithm(func(p *mem.Process) counting {
			locked, count := mem.NewSwap(p, "locked", false), mem.NewRegister(p, "count", 0)
			return counting{func() {
				for tries := 0; tries < patience && locked.Swap(true); tries++ {
				}
				count.Write(count.Read() + 1)
				locked.Write(false)
			}, count.Read}
		})
	}
	wantResult(t, harness.Run(t.Context(), spec.Counter, after(1000)), "violation linearizable 2/3")
	wantResult(t, harness.Run(t.Context(), spec.Counter, after(20), harness.Exhaustive()), "violation linearizable 2/3")
}

func TestObstructionFreeIsNotLockFree(t *testing.T) {
	t.Parallel()
	subject := preceded(func(p *mem.Process) func() {
		last := mem.NewRegister(p, "last", -1)
		return func() {
			for last.Write(p.ID()); last.Read() != p.ID(); {
				last.Write(p.ID())
			}
		}
	})
	wantResult(t, quickly(t, spec.Counter, subject, harness.ObstructionFree(), harness.Executions(500)), "ok")
	wantResult(t, quickly(t, spec.Counter, subject, harness.LockFree()), "violation lock-free 2/2", "loop")
}

func casCounter(p *mem.Process) counting {
	count := mem.NewCAS(p, "count", 0)
	return counting{func() {
		for old := count.Read(); !count.CAS(old, old+1); old = count.Read() {
		}
	}, count.Read}
}

func TestLockFreeIsNotWaitFree(t *testing.T) {
	t.Parallel()
	wantResult(t, quickly(t, spec.Counter, harness.Algorithm(casCounter), harness.LockFree()), "ok")
	result := quickly(t, spec.Counter, harness.Algorithm(casCounter), harness.WaitFree(nil), harness.StepLimit(20))
	wantResult(t, result, "violation wait-free 2/11", "bound of 20 steps")
	wantResult(t, quickly(t, spec.Counter, preceded(func(*mem.Process) func() { return func() {} }), harness.WaitFree(nil)), "ok")
}

func TestStepsAreMeasuredAndBounded(t *testing.T) {
	t.Parallel()
	collects := preceded(func(p *mem.Process) func() {
		cells := mem.NewRegisters(p, "cells", 0)
		return func() {
			for i := range p.N() {
				cells.At(i).Read()
			}
		}
	})
	result := quickly(t, spec.Counter, collects, harness.StepBound(func(n, _ int) int { return n + 1 }, "Increment"))
	if want := (reports.Complexity{Operation: "Increment", Participants: 2, N: 3, Steps: 4, Bound: 4}); !slices.Contains(result.Complexity, want) {
		t.Errorf("%v lacks %v", result.Complexity, want)
	}
	wantResult(t, quickly(t, spec.Counter, collects, harness.StepBound(func(n, _ int) int { return n })), "violation step-bound 1/1")
	wantResult(t, quickly(t, spec.Counter, collects, harness.Adaptive(func(k int) int { return 100 * k })),
		"violation adaptive 1/1", "n = 100")
}

func TestRules(t *testing.T) {
	t.Parallel()
	writes := func(rights ...mem.Right) harness.Subject {
		return preceded(func(p *mem.Process) func() {
			r := mem.NewRegister(p, "R", 0, rights...)
			return func() { r.Write(r.Read()) }
		})
	}
	wantResult(t, quickly(t, spec.Counter, writes(mem.WrittenBy(0))), "violation access-rights 1/1", "p1 tried to write R")
	wantResult(t, quickly(t, spec.Counter, writes(mem.ReadBy(0), mem.ReadBy(1))), "violation access-rights 1/1", "p2 tried to read R")
	wantResult(t, quickly(t, spec.Counter, writes(), harness.SingleWriter()), "violation access-rights 2/2", "only one process may write")
	wantResult(t, quickly(t, spec.Counter, writes(), harness.SingleReader()), "violation access-rights 2/2", "only one process may read")
	wantResult(t, quickly(t, spec.Counter, writes(), harness.Allow(mem.FetchAndIncrements, mem.AtomicBits)), "violation allowed-objects 1/1")
	wantResult(t, quickly(t, spec.Counter, writes(), harness.Allow(mem.FetchAndIncrements, mem.Copies), harness.Anonymous()), "ok")
	nosy := preceded(func(p *mem.Process) func() { return func() { p.ID() } })
	wantResult(t, quickly(t, spec.Counter, nosy, harness.Anonymous()), "violation anonymity 1/1")
}

// stale is a register whose readers use a local copy, and refresh it only after using it.
type stale struct {
	shared mem.Register[int]
	local  int
}

func (s *stale) Write(v int) { s.shared.Write(v); s.local = v }

func (s *stale) Read() int {
	v := s.local
	s.local = s.shared.Read()
	return v
}

func TestSequentialIsWeakerThanLinearizable(t *testing.T) {
	t.Parallel()
	subject := harness.Algorithm(func(p *mem.Process) *stale { return &stale{shared: mem.NewRegister(p, "R", 0)} })
	result := quickly(t, spec.Register, subject)
	wantResult(t, result, "violation linearizable 2/2")
	if !result.Counterexample.Sequential {
		t.Error("the bug needs no overlap, and the report should say so")
	}
	wantResult(t, quickly(t, spec.Register, subject, harness.HeldTo(properties.Sequential)), "ok")
	wantResult(t, quickly(t, spec.Register, subject, harness.HeldTo(properties.Quiescent)), "violation quiescent 2/2")
	wantResult(t, quickly(t, spec.Counter, harness.Algorithm(lossyCounter), harness.HeldTo(properties.Sequential)), "violation sequential 2/4")
}

// skipsRepeats is a register that does not write what the same process wrote last.
type skipsRepeats struct {
	shared mem.Register[int]
	last   int
}

func (s *skipsRepeats) Read() int { return s.shared.Read() }

func (s *skipsRepeats) Write(v int) {
	if v != s.last {
		s.shared.Write(v)
		s.last = v
	}
}

func TestBugsThatNeedAValueTwice(t *testing.T) {
	t.Parallel()
	subject := harness.Algorithm(func(p *mem.Process) *skipsRepeats { return &skipsRepeats{shared: mem.NewRegister(p, "R", 0)} })
	wantResult(t, harness.Run(t.Context(), spec.Register, subject), "violation linearizable 2/4", "minimal")
	wantResult(t, harness.Run(t.Context(), spec.Register.WithArguments("Write", spec.Fresh()), subject), "ok")
}

// ring is a queue that is right until it has wrapped round and then grows.
type ring struct {
	slots       []int
	head, count int
}

func (r *ring) Enqueue(v int) {
	if r.count == len(r.slots) {
		r.slots = append(r.slots, make([]int, len(r.slots))...)
	}
	r.slots[(r.head+r.count)%len(r.slots)] = v
	r.count++
}

func (r *ring) Dequeue() (int, bool) {
	if r.count == 0 {
		return 0, false
	}
	v := r.slots[r.head]
	r.head, r.count = (r.head+1)%len(r.slots), r.count-1
	return v, true
}

func TestBugThatNeedsALongRun(t *testing.T) {
	t.Parallel()
	subject := harness.Algorithm(func(*mem.Process) *ring { return &ring{slots: make([]int, 16)} })
	result := quickly(t, spec.Queue, subject, harness.Processes(1), harness.Fill(300))
	if c := result.Counterexample; c == nil || !c.Sequential || c.Operations > 50 {
		t.Error(shown(result))
	}
}

// marked is a counter that claims its linearization points, rightly.
func marked(p *mem.Process) counting {
	c := casCounter(p)
	return counting{func() { c.increment(); p.Linearize() }, func() int { defer p.Linearize(); return c.read() }}
}

func TestTrueLinearizationPointsPass(t *testing.T) {
	t.Parallel()
	result := harness.Run(t.Context(), spec.Counter, harness.Algorithm(marked), harness.HeldTo(properties.Points), harness.Exhaustive())
	wantResult(t, result, "ok")
	if result.Witness == nil || result.Witness.Ops[0].Point == 0 {
		t.Errorf("the witness is %v", result.Witness)
	}
}

func TestClaimingNoPointIsNoPass(t *testing.T) {
	t.Parallel()
	for _, mode := range []harness.Option{{}, harness.Exhaustive()} {
		result := harness.Run(t.Context(), spec.Counter, harness.Algorithm(casCounter), harness.HeldTo(properties.Points), mode)
		wantResult(t, result, "inconclusive", "Linearize")
	}
}

type proposer func(v int) int

func (p proposer) Propose(v int) int { return p(v) }

func TestTaskConditionsHoldUnderCrashes(t *testing.T) {
	t.Parallel()
	// Whoever has returned must have the value of somebody who has returned: true only if all return.
	task := spec.NewTask("survivors", "Propose", spec.Fresh(), spec.Condition[int, int]{Name: "from-a-survivor", Broken: func(run spec.Run[int, int]) string {
		for _, call := range run.Done() {
			if !slices.ContainsFunc(run.Done(), func(other spec.TaskCall[int, int]) bool { return other.Input == call.Output }) {
				return "The winner crashed."
			}
		}
		return ""
	}})
	subject := harness.Algorithm(func(p *mem.Process) proposer {
		decision := mem.NewCAS(p, "decision", 0)
		return func(v int) int { decision.CAS(0, v); return decision.Read() }
	})
	for _, mode := range []harness.Option{{}, harness.Exhaustive()} {
		wantResult(t, quickly(t, task, subject, mode), "violation from-a-survivor 2/2", "The winner crashed.")
		wantResult(t, quickly(t, task, subject, mode, harness.Crashes(0)), "ok")
	}
}

func TestExhaustiveSearchTakesEachOrderOnce(t *testing.T) {
	t.Parallel()
	w := generators.Workload{N: 3}
	for p := range w.N {
		w.Processes = append(w.Processes, []generators.Call{{Process: p, Op: "Increment"}})
	}
	// 12!/(4!4!4!) orders on one cell; on three, the 19 ways that three intervals can be ordered.
	for cells, want := range map[int]int{1: 34_650, 3: 19} {
		result := harness.Run(t.Context(), spec.Counter, harness.Algorithm(func(p *mem.Process) counting {
			cell := mem.NewFetchAndIncrement(p, string(rune('a'+p.ID()%cells)))
			return counting{increment: func() {
				for range 4 {
					cell.FetchAndIncrement()
				}
			}}
		}), harness.Exhaustive(), harness.Workloads(w))
		wantResult(t, result, "ok")
		if result.Executions != want || !result.Exhaustive {
			t.Errorf("%d cells took %d executions, want %d", cells, result.Executions, want)
		}
	}
}

func TestPreemptionBoundIsStated(t *testing.T) {
	t.Parallel()
	bounded := func(n int) *reports.Result {
		return harness.Run(t.Context(), spec.Counter, harness.Algorithm(lossyCounter), harness.Exhaustive(), harness.Preemptions(n))
	}
	wantResult(t, bounded(0), "ok", "preemption")
	wantResult(t, bounded(1), "violation linearizable 2/3")
}

func TestShardsMakeUpTheWhole(t *testing.T) {
	t.Parallel()
	search := func(options ...harness.Option) *reports.Result {
		return harness.Run(t.Context(), spec.Counter, harness.Algorithm(casCounter), append(options, harness.Exhaustive(), harness.Bound(3, 4))...)
	}
	total := 0
	for i := 1; i <= 3; i++ {
		part := search(harness.Shard(i, 3))
		wantResult(t, part, "ok", "all shards")
		total += part.Executions
	}
	if whole := search().Executions; total != whole {
		t.Errorf("the shards took %d executions, the whole %d", total, whole)
	}
}
