package states_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/lock"
	"github.com/interleave/interleave/impls/renaming"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Each lock here is a right one, but for a count that it keeps somewhere out of sight. None may be proved.

const patience = 1_000_000

type spinLock struct{ held mem.Swap[bool] }

func newSpinLock(p *mem.Process) spinLock { return spinLock{mem.NewSwap(p, "held", false)} }

func (l spinLock) Unlock() { l.held.Write(false) }

type countsOnStack struct{ spinLock }

func (l countsOnStack) Lock() {
	for rounds := 0; l.held.Swap(true) && rounds < patience; rounds++ {
	}
}

type countsInNarrowWord struct{ spinLock }

func (l countsInNarrowWord) Lock() {
	for rounds := int32(0); l.held.Swap(true) && rounds < patience; rounds++ {
	}
}

type countsInFloat struct{ spinLock }

func (l countsInFloat) Lock() {
	for rounds := 0.0; l.held.Swap(true) && rounds < patience; rounds++ {
	}
}

//go:noinline
func newCount() *int { return new(int) }

type countsOnHeap struct{ spinLock }

func (l countsOnHeap) Lock() {
	for rounds := newCount(); l.held.Swap(true) && *rounds < patience; *rounds++ {
	}
}

type countsInMap struct{ spinLock }

func (l countsInMap) Lock() {
	for rounds := map[bool]int{}; l.held.Swap(true) && rounds[true] < patience; rounds[true]++ {
	}
}

type countsByDeferring struct{ spinLock }

//go:noinline
func nothing() {}

func (l countsByDeferring) Lock() {
	for l.held.Swap(true) {
		defer nothing()
	}
}

type countsByRecursion struct{ spinLock }

func (l countsByRecursion) Lock() {
	if l.held.Swap(true) {
		l.Lock()
	}
}

// countsInWhatItDropped takes its count out of the struct while it waits.
type countsInWhatItDropped struct {
	spinLock
	rounds *int
}

func (l *countsInWhatItDropped) Lock() {
	rounds := l.rounds
	for l.rounds = nil; l.held.Swap(true) && *rounds < patience; {
		*rounds++
	}
	*rounds, l.rounds = 0, rounds
}

// countsCalls lets its caller in once its tally has gone far enough.
type countsCalls[T interface{ next() int }] struct {
	spinLock
	tally T
}

func (l *countsCalls[T]) Lock() {
	for tired := l.tally.next() >= patience; l.held.Swap(true) && !tired; {
	}
}

func counting[T interface{ next() int }](tally func(*mem.Process) T) harness.Subject {
	return harness.Algorithm(func(p *mem.Process) *countsCalls[T] { return &countsCalls[T]{newSpinLock(p), tally(p)} })
}

type (
	inClosure  func() int
	pastLength []int
	inMap      map[string]*int
	inBox      struct{ any }
	inArray    struct{ mem.Array[*int] }
	inGrid     struct{ mem.Grid[[]int] }
	inBuilder  struct {
		mem.Array[int]
		at *int
	}
)

func increment(count *int) int { *count++; return *count }

func (c inClosure) next() int  { return c() }
func (c pastLength) next() int { return increment(&c[:1][0]) }
func (c inMap) next() int      { return increment(c["calls"]) }
func (c inBox) next() int      { return increment(c.any.([1]*int)[0]) }
func (c inArray) next() int    { return increment(c.At(3)) }
func (c inGrid) next() int     { return increment(&c.At(1, 2)[0]) }
func (c inBuilder) next() int  { return c.At(increment(c.at)) }

func TestHiddenCountsAreNotProved(t *testing.T) {
	for name, subject := range map[string]harness.Subject{
		"stack":       harness.Algorithm(func(p *mem.Process) countsOnStack { return countsOnStack{newSpinLock(p)} }),
		"narrow word": harness.Algorithm(func(p *mem.Process) countsInNarrowWord { return countsInNarrowWord{newSpinLock(p)} }),
		"float":       harness.Algorithm(func(p *mem.Process) countsInFloat { return countsInFloat{newSpinLock(p)} }),
		"heap":        harness.Algorithm(func(p *mem.Process) countsOnHeap { return countsOnHeap{newSpinLock(p)} }),
		"local map":   harness.Algorithm(func(p *mem.Process) countsInMap { return countsInMap{newSpinLock(p)} }),
		"defer":       harness.Algorithm(func(p *mem.Process) countsByDeferring { return countsByDeferring{newSpinLock(p)} }),
		"recursion":   harness.Algorithm(func(p *mem.Process) countsByRecursion { return countsByRecursion{newSpinLock(p)} }),
		"dropped":     harness.Algorithm(func(p *mem.Process) *countsInWhatItDropped { return &countsInWhatItDropped{newSpinLock(p), new(int)} }),
		"closure":     counting(func(*mem.Process) inClosure { calls := 0; return func() int { return increment(&calls) } }),
		"past length": counting(func(*mem.Process) pastLength { return make([]int, 0, 1) }),
		"map":         counting(func(*mem.Process) inMap { return inMap{"calls": new(int), "other": nil} }),
		"interface":   counting(func(*mem.Process) inBox { return inBox{[1]*int{new(int)}} }),
		"array": counting(func(p *mem.Process) inArray {
			return inArray{mem.NewArray(p, "a", func(*mem.Process, int) *int { return new(int) })}
		}),
		"grid": counting(func(p *mem.Process) inGrid {
			return inGrid{mem.NewGrid(p, "g", func(*mem.Process, int, int) []int { return []int{0} })}
		}),
		"builder": counting(func(p *mem.Process) inBuilder {
			built := 0
			return inBuilder{mem.NewArray(p, "a", func(*mem.Process, int) int { return increment(&built) }), new(int)}
		}),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := harness.Run(t.Context(), spec.Mutex, subject, harness.Prove(), harness.Processes(2), harness.States(8000),
				harness.Executions(50), harness.StepLimit(200), harness.Stateless())
			if result.Verdict != reports.OK || result.Unbounded || !strings.Contains(strings.Join(result.Notes, " "), "no proof") {
				t.Error(reports.Text(result, reports.TextOptions{}))
			}
		})
	}
}

// The same ways of keeping state do not stand in the way of a proof if the state is finite.
type (
	flipsInMap   map[string]*int
	flipsInArray struct{ mem.Array[*int] }
	flipsInList  struct{ head *link }
	link         struct{ next *link }
)

func flip(bit *int) int { *bit = 1 - *bit; return *bit }

func (c flipsInMap) next() int   { return flip(c["calls"]) }
func (c flipsInArray) next() int { return flip(c.At(3)) }
func (c *flipsInList) next() int {
	if c.head == nil {
		c.head = &link{&link{}}
	}
	c.head = c.head.next
	return 0
}

type defersItsMark struct {
	spinLock
	p *mem.Process
}

func (l defersItsMark) Lock() {
	defer l.p.EndDoorway()
	for l.held.Swap(true) {
	}
}

func TestFiniteStateIsProvedWhereverItIsKept(t *testing.T) {
	for name, subject := range map[string]harness.Subject{
		"map": counting(func(*mem.Process) flipsInMap { return flipsInMap{"calls": new(int), "other": nil} }),
		"array": counting(func(p *mem.Process) flipsInArray {
			return flipsInArray{mem.NewArray(p, "a", func(*mem.Process, int) *int { return new(int) })}
		}),
		"list": counting(func(*mem.Process) *flipsInList { return new(flipsInList) }),
	} {
		if result := harness.Run(t.Context(), spec.Mutex, subject, harness.Prove(), harness.Executions(50)); !result.Unbounded {
			t.Errorf("%s: %s", name, reports.Text(result, reports.TextOptions{}))
		}
	}
}

func TestProofOwnsUpToALivelockThatNoClaimForbids(t *testing.T) {
	for polite, subject := range map[bool]harness.Subject{true: harness.Algorithm(lock.NewPoliteDekker), false: harness.Algorithm(lock.NewDekker)} {
		result := harness.Run(t.Context(), spec.Mutex, subject, harness.System(2), harness.Prove(), harness.Executions(20))
		if !result.Unbounded || strings.Contains(strings.Join(result.Notes, " "), "keep each other") != polite {
			t.Error(reports.Text(result, reports.TextOptions{}))
		}
	}
}

func TestMarkAfterWaitingIsNoDoorway(t *testing.T) {
	subject := harness.Algorithm(func(p *mem.Process) defersItsMark { return defersItsMark{newSpinLock(p), p} })
	result := harness.Run(t.Context(), spec.Mutex, subject, harness.FirstComeFirstServed())
	if result.Property != "first-come-first-served" || result.Counterexample == nil || !strings.Contains(result.Counterexample.Reason, "bounded number") {
		t.Error(reports.Text(result, reports.TextOptions{}))
	}
}

// wrapping is a counter modulo 40, which no short run tells from a true one.
type wrapping struct{ count mem.ModCounter }

func (c wrapping) Increment() { c.count.Increment() }
func (c wrapping) Read() int  { return c.count.Read() }

func TestProofFindsWhatTakesManyOperations(t *testing.T) {
	subject := harness.Algorithm(func(p *mem.Process) wrapping { return wrapping{mem.NewModCounter(p, "count", 40)} })
	result := harness.Run(t.Context(), spec.Counter, subject, harness.Prove(), harness.Processes(1), harness.Executions(100))
	if c := result.Counterexample; c == nil || c.Operations != 41 {
		t.Error(reports.Text(result, reports.TextOptions{}))
	}
}

// lateSharer counts its calls in a variable that all runs share.
type lateSharer struct {
	spinLock
	idle mem.Register[int]
}

var sharedCalls int

func (l lateSharer) Lock() {
	sharedCalls++
	if sharedCalls > 600 {
		l.idle.Read()
	}
	for l.held.Swap(true) {
	}
}

func TestWalksShowWhatIsSharedOnTheSly(t *testing.T) {
	sharedCalls = 0
	subject := harness.Algorithm(func(p *mem.Process) lateSharer { return lateSharer{newSpinLock(p), mem.NewRegister(p, "idle", 0)} })
	result := harness.Run(t.Context(), spec.Mutex, subject, harness.Prove(), harness.Workers(1), harness.Executions(5), harness.States(5000))
	if result.Unbounded {
		t.Error(reports.Text(result, reports.TextOptions{}))
	}
}

func TestWorkersDoNotChangeAProof(t *testing.T) {
	var results []*reports.Result
	for _, workers := range []int{1, 3} {
		for _, result := range []*reports.Result{
			harness.Run(t.Context(), spec.Mutex, harness.Algorithm(lock.NewFast), harness.Prove(), harness.Executions(50), harness.Workers(workers)),
			harness.Run(t.Context(), spec.Renaming, harness.Algorithm(renaming.NewGrid), harness.Prove(), harness.Processes(3),
				harness.Executions(50), harness.Workers(workers)),
		} {
			result.Seconds, result.Model = 0, nil
			results = append(results, result)
		}
	}
	if diff := cmp.Diff(results[:2], results[2:]); diff != "" || !results[0].Unbounded || !results[1].Unbounded {
		t.Errorf("%+v\n%s", results, diff)
	}
}

func TestPastItsMemoryTheSchedulesTakeOver(t *testing.T) {
	grid := harness.Algorithm(renaming.NewGrid)
	result := harness.Run(t.Context(), spec.Renaming, grid, harness.Prove(), harness.Processes(4), harness.Memory(1),
		harness.Executions(50), harness.States(100_000))
	if result.Verdict != reports.OK || result.Unbounded || !strings.Contains(strings.Join(result.Notes, " "), "memory") {
		t.Error(reports.Text(result, reports.TextOptions{}))
	}
	result = harness.Run(t.Context(), spec.Renaming, grid, harness.Exhaustive(), harness.Bound(3, 3), harness.States(10))
	if !result.Exhaustive || result.Coverage.States != 0 {
		t.Error(reports.Text(result, reports.TextOptions{}))
	}
}

// forgetful is a register that loses its seventieth write. Alone, its writer counts on without end.
type forgetful struct {
	value  mem.Register[int]
	writes int
}

func (r *forgetful) Read() int { return r.value.Read() }

func (r *forgetful) Write(v int) {
	r.writes++
	if r.writes != 70 {
		r.value.Write(v)
	}
}

func TestAnEndlessSmallSystemLeavesBudgetForALargerOne(t *testing.T) {
	subject := harness.Algorithm(func(p *mem.Process) *forgetful { return &forgetful{value: mem.NewRegister(p, "value", 0)} })
	s := spec.Register.WithRoles(spec.Role{Operations: []string{"Write"}, Count: 1}, spec.Role{Operations: []string{"Read"}, Count: 1})
	unshrunk := engine.NewOption(func(o *engine.Options) { o.ShrinkSteps = 1 }).(harness.Option)
	result := harness.Run(t.Context(), s, subject, harness.Prove(), harness.States(20_000), harness.Executions(50), unshrunk)
	if result.Verdict != reports.Violation {
		t.Fatal(reports.Text(result, reports.TextOptions{}))
	}
	path, err := reports.WriteReplay(t.TempDir(), result)
	if err != nil {
		t.Fatal(err)
	}
	stored, err := reports.ReadReplay(path)
	if err != nil {
		t.Fatal(err)
	}
	if again := harness.Replay(t.Context(), stored, s, subject); again.Verdict != reports.Violation {
		t.Error(reports.Text(again, reports.TextOptions{}))
	}
}
