package properties

import (
	"math/rand/v2"
	"testing"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

var monitored = []string{
	"queue", "queue-peek", "queue-filled", "stack", "stack-peek", "stack-filled", "priority-queue", "register", "mutex",
}

func monitorAlone(j *Judge, h *history.History) Outcome {
	j.resetBudget()
	return Outcome(j.decider.Monitor(j.decider.Plan(h, plan.Linearizable)))
}

// scramble gives the operations random times and each its own process, which makes overlaps that no
// simulation of a few processes does.
func scramble(rng *rand.Rand, h *history.History) {
	for i := range h.Ops {
		op := &h.Ops[i]
		op.Process, op.Call = i, int64(3*i+rng.IntN(3))
		if !op.Pending() {
			op.Return = op.Call + rng.Int64N(1+rng.Int64N(24))
		}
	}
}

func TestMonitorsAgreeWithSearch(t *testing.T) {
	for _, name := range monitored {
		t.Run(name, func(t *testing.T) {
			sim, rng := subjects[name], rand.New(rand.NewPCG(*seed, 4))
			j, seen := newJudge(t, sim.spec, Linearizable), map[Outcome]int{}
			for range rounds(10_000) {
				h := sim.small(rng, 14)
				if rng.IntN(2) == 0 {
					scramble(rng, h)
				}
				got := monitorAlone(j, h)
				seen[got]++
				want := Outcome(j.decider.Search(j.decider.Steps, sim.spec.Initial(), plan.RealTime, 100_000))
				if got != want && got != Undecided && want != Undecided {
					t.Fatalf("got %v, want %v\n%s", got, want, show(sim.spec, h))
				}
			}
			t.Log(seen)
			if seen[Violated] == 0 || seen[Undecided]*200 > seen[Holds] {
				t.Errorf("the monitor decided too little: %v", seen)
			}
		})
	}
}

func TestMonitorsDecideLongHistoriesWithCrashes(t *testing.T) {
	for _, name := range monitored {
		t.Run(name, func(t *testing.T) {
			sim, rng := subjects[name], rand.New(rand.NewPCG(*seed, 5))
			j, seen, damaged := newJudge(t, sim.spec, Linearizable), map[Outcome]int{}, map[Outcome]int{}
			for range rounds(60) {
				sim.processes, sim.operations, sim.crashes, sim.cutOff = 2+rng.IntN(15), 1000, rng.IntN(8), rng.IntN(2) == 0
				h := sim.run(rng)
				got := monitorAlone(j, h)
				seen[got]++
				if got == Violated {
					t.Fatalf("a legal history of %d processes with %d%% crashes is violated", sim.processes, sim.crashes)
				}
				for range 3 {
					damage(rng, sim.spec, h)
					damaged[monitorAlone(j, h)]++
				}
			}
			t.Logf("legal: %v; damaged: %v", seen, damaged)
			if seen[Undecided]*25 > seen[Holds] || damaged[Undecided]*25 > damaged[Violated] {
				t.Errorf("the monitor decided too little")
			}
		})
	}
}

func TestMonitorTraps(t *testing.T) {
	for _, c := range []struct {
		spec     *spec.Spec
		notation string
		want     Outcome
	}{
		{spec.Stack, "A:push(1) B:pop=empty", Violated},
		{spec.Stack, "A:push(1) C:pop[ B:pop=empty", Holds},
		{spec.Stack, "A:push(1) B:pop=empty C:pop[", Violated},
		{spec.Stack, "A:push(1) A:push(2) C:pop[ B:pop=empty", Violated},
		{spec.Stack, "A:push(1) A:push(2) C:pop[ B:pop=1", Holds},
		{spec.Stack, "A:push(1)[ B:pop=1", Holds},
		{spec.Stack, "A:push(1)[ B:pop=empty", Holds},
		{spec.Stack, "A:push(1)[ B:peek=1 B:pop=empty", Violated},
		{spec.Queue, "A:enq(1) B:deq=empty", Violated},
		{spec.Queue, "A:enq(1) A:enq(2) C:deq[ B:deq=2", Holds},
		{spec.Queue, "A:enq(1) A:enq(2) A:enq(3) C:deq[ B:deq=3", Violated},
		{spec.Queue, "A:enq(1) B:deq[ A:enq(2) A:deq=1 B]=empty A:deq=2", Violated},
		{spec.Queue, "A:enq(1) B:deq[ A:deq=1 A:enq(2) B]=empty A:deq=2", Holds},
		{spec.Queue, "A:enq(1) A:deq=1 B:deq=1", Violated},
		{spec.Register, "A:write(1)[ B:read=1 B:read=0", Violated},
		{spec.Mutex, "A:lock A:unlock[ B:lock", Holds},
		{spec.Mutex, "A:lock A:unlock[ B:lock C:lock", Violated},
	} {
		if got := monitorAlone(newJudge(t, c.spec, Linearizable), parse(t, c.spec, c.notation)); got != c.want {
			t.Errorf("%s: got %v, want %v", c.notation, got, c.want)
		}
	}
}
