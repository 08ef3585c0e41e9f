package stress

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// trial is one run of a workload on real goroutines.
type trial struct {
	*search
	workload *generators.Workload
	actors   []actor // by process
	// clock gives each call and each return a tick of its own.
	clock   atomic.Int64
	arrived atomic.Int32
	// over gets nil when all calls have returned, or else the first fault.
	over chan *fault
}

// actor is a process. Its mutex is for the watcher, which reads the operations of a trial that is stuck.
type actor struct {
	object  any
	methods map[string]bind.Func
	holds   spec.Holding

	mutex sync.Mutex
	ops   []history.Op
	_     [64]byte // keeps actors out of each other's cache lines
}

// fault is a panic, in the given process or else in the constructor.
type fault struct {
	process int
	value   any
	source  reports.Source
}

func (t *trial) end(f *fault) {
	select {
	case t.over <- f:
	default:
	}
}

// guard runs f, and reports whether it returned.
func (t *trial) guard(process int, f func()) (returned bool) {
	defer func() {
		if !returned {
			value := recover()
			if value == nil {
				value = bind.Unfit{Reason: "the implementation called runtime.Goexit, as t.Fatal and t.Skip do: panic or return instead"}
			}
			t.end(&fault{process, value, sched.Caller()})
		}
	}()
	f()
	return true
}

func (t *trial) drive() {
	w := t.workload
	if !t.guard(sched.NoProcess, t.construct) || !t.perform(w.Before, 0) {
		return
	}
	// Each trial has a scale of its own, since windows for bugs come in all widths.
	jitter := 1 << rand.N(12)
	var processes sync.WaitGroup
	var failed atomic.Bool
	for _, calls := range w.Processes {
		processes.Go(func() {
			t.meet(len(w.Processes))
			if !t.perform(calls, jitter) {
				failed.Store(true)
			}
		})
	}
	processes.Wait()
	if !failed.Load() && t.perform(w.After, 0) {
		t.end(nil)
	}
}

func (t *trial) construct() {
	handle := t.construction(t.workload.N)
	for _, process := range t.workload.Participants() {
		a := &t.actors[process]
		a.object = handle(process)
		a.methods = t.methodsOf(a.object)
	}
}

// meet is a spin barrier. Waking from a real wait takes far longer than most operations do.
func (t *trial) meet(n int) {
	const spinsPerYield = 20_000
	// One that yields too readily keeps the others on its own processor, where nothing overlaps.
	if int(t.arrived.Add(1)) >= runtime.GOMAXPROCS(0) && int(t.arrived.Load()) < n {
		runtime.Gosched()
	}
	for spins := 1; int(t.arrived.Load()) < n; spins++ {
		if spins%spinsPerYield == 0 {
			runtime.Gosched()
		}
	}
}

func (t *trial) dawdle(jitter int) {
	const yieldOdds = 32
	if jitter == 0 {
		return
	}
	if rand.N(yieldOdds) == 0 {
		runtime.Gosched()
	}
	for range rand.N(jitter) {
		t.arrived.Load()
	}
}

// perform makes the calls, and reports whether all returned.
func (t *trial) perform(calls []generators.Call, jitter int) bool {
	for _, c := range calls {
		a, op := &t.actors[c.Process], t.spec.Operation(c.Op)
		if !a.holds.Allows(op) {
			continue
		}
		t.dawdle(jitter)
		if !t.guard(c.Process, func() {
			a.holds = a.holds.After(op, t.invoke(c.Process, c))
			if len(c.Body) > 0 {
				t.transact(c)
			}
		}) {
			return false
		}
	}
	return true
}

func (t *trial) transact(begin generators.Call) {
	for _, c := range begin.Body {
		if result := t.invoke(begin.Process, c); result.IsNull() || result == history.Bool(false) {
			return // the transaction has aborted
		}
	}
	t.invoke(begin.Process, generators.Call{Op: spec.Commit})
}

func (t *trial) invoke(process int, c generators.Call) history.Value {
	a := &t.actors[process]
	method := a.methods[c.Op]
	if method == nil {
		panic(bind.Unfit{Reason: fmt.Sprintf("process %d is a %T, which has no method %s: use roles", process, a.object, c.Op)})
	}
	a.mutex.Lock()
	a.ops = append(a.ops, history.Op{Process: process, Name: c.Op, Arg: c.Arg, Return: history.Never})
	op := &a.ops[len(a.ops)-1]
	op.Call = t.clock.Add(1)
	a.mutex.Unlock()
	result := method(a.object, c.Arg)
	returned := t.clock.Add(1)
	a.mutex.Lock()
	op.Result, op.Return = result, returned
	a.mutex.Unlock()
	return result
}

// history returns what has happened so far. Calls that are still going on are pending in it.
func (t *trial) history() *history.History {
	h := &history.History{N: t.workload.N}
	// With all locked no call begins, so none is missing whose effect another has seen.
	for i := range t.actors {
		t.actors[i].mutex.Lock()
	}
	for i := range t.actors {
		h.Ops = append(h.Ops, t.actors[i].ops...)
		t.actors[i].mutex.Unlock()
	}
	slices.SortFunc(h.Ops, func(a, b history.Op) int { return cmp.Compare(a.Call, b.Call) })
	return h
}
