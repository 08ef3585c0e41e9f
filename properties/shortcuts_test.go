package properties

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/properties/internal/conditions"
	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// loosen gives each call a process of its own, forgets some results, and makes some removals that follow
// each other the parts of one call.
func loosen(rng *rand.Rand, s *spec.Spec, h *history.History) {
	if rng.IntN(2) == 0 {
		scramble(rng, h)
	}
	drains := rng.IntN(3) == 0
	for i := range h.Ops {
		op := &h.Ops[i]
		op.Process, op.Unchecked = i, !op.Pending() && rng.IntN(12) == 0 && s.Operation(op.Name).HasResult()
		if last := &h.Ops[max(0, i-1)]; drains && i > 0 && op.Name == last.Name && !last.Pending() && !op.Pending() &&
			(op.Name == "Dequeue" || op.Name == "Pop") {
			op.Process, op.Call, op.Return, op.Continues = last.Process, last.Call, last.Return, true
		}
	}
}

// Each shortcut must be right alone, also on histories so short that it is never used on them.
func TestShortcutsAgreeWithBruteForce(t *testing.T) { tryShortcuts(t, rounds(100)) }

func TestSweepShortcuts(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("INTERLEAVE_SWEEP is not set")
	}
	kinds, sweeps := tryShortcuts(t, rounds(1000))
	if len(kinds) <= int(conditions.Cyclic) || sweeps[decide.Holds] == 0 || sweeps[decide.Violated] == 0 {
		t.Errorf("some shortcuts were never taken: %v, %v", kinds, sweeps)
	}
}

// tryShortcuts returns how often each condition was broken, and the outcomes of the diagrams.
func tryShortcuts(t *testing.T, count int) (map[conditions.Kind]int, map[decide.Outcome]int) {
	t.Helper()
	kinds, sweeps := map[conditions.Kind]int{}, map[decide.Outcome]int{}
	forEachSubject(t, func(t *testing.T, sim simulation, rng *rand.Rand) {
		j := newJudge(t, sim.spec, Linearizable)
		d := j.decider
		count := count
		if sim.spec.Origin() == spec.Set || sim.spec.Origin() == spec.MultiRegister { // these have rare kinds of fault
			count *= 5
		}
		for range count {
			h := sim.small(rng, 8)
			loosen(rng, sim.spec, h)
			want := outcomeIf(bruteForce(sim.spec, h, Linearizable))
			d.Thorough = true
			checkEvidence(t, rng, j, h, func(part *history.History) bool { return bruteForce(sim.spec, part, Linearizable) })
			if got := judged(t, j, h); got != want {
				t.Fatalf("got %v, want %v\n%s", got, want, show(sim.spec, h))
			}
			parts := plan.Split(d.Plan(h, plan.Linearizable), true)
			if len(parts) != 1 {
				continue
			}
			decided, exact := conditions.Decide(&d.Object, parts[0])
			if exact && (decided == nil) != (want == Holds) {
				t.Fatalf("the sufficient conditions give %+v, want %v\n%s", decided, want, show(sim.spec, h))
			}
			for _, f := range []*conditions.Fault{decided, conditions.Test(&d.Object, parts[0])} {
				if f != nil && want == Holds {
					t.Fatalf("a legal history has the fault %+v\n%s", f, show(sim.spec, h))
				} else if f != nil {
					kinds[f.Kind]++
				}
			}
			swept := d.SweepSequence(parts[0], 1<<20)
			sweeps[swept]++
			if swept != decide.Undecided && Outcome(swept) != want {
				t.Fatalf("the diagram gives %v, want %v\n%s", swept, want, show(sim.spec, h))
			}
			if d.RefutesWhateverIsHeld(parts[0]) && want == Holds {
				t.Fatalf("a legal history is illegal whatever is held\n%s", show(sim.spec, h))
			}
		}
	})
	return kinds, sweeps
}

func TestLongSequencesAreDecided(t *testing.T) {
	for _, sim := range []simulation{
		{spec: spec.Queue.Only("Enqueue", "Dequeue", "Len")},
		{spec: spec.Queue.Only("Enqueue", "Dequeue", "Len", "Peek"), values: 10},
		{spec: spec.Stack.Only("Push", "Pop"), values: 4},
		{spec: spec.Stack, values: 2},
		{spec: spec.BoundedQueue.WithSize(30).Only("TryEnqueue", "Dequeue"), values: 4},
	} {
		sim.processes, sim.operations = 5, 10_000
		h := sim.run(rand.New(rand.NewPCG(*seed, 13)))
		if got := judged(t, newJudge(t, sim.spec, Linearizable), h); got != Holds {
			t.Errorf("%s with %d values: got %v", sim.spec.Name(), sim.values, got)
		}
	}
}

func TestPlainFaultsShowInCrowds(t *testing.T) {
	for _, c := range []struct {
		sim       simulation
		operation string
		result    history.Value
		words     string
	}{
		{simulation{spec: spec.CASRegister, values: 5}, "Read", history.Null(), "had finished before it began"},
		{simulation{spec: spec.Register.WithInitial(history.Int(9)), values: 5}, "Read", history.Int(9), "nothing wrote 9 after"},
		{simulation{spec: oneKey(), values: 5}, "Load", history.Int(6), "nothing ever stored 6"},
		{simulation{spec: oneText(spec.KV)}, "Get", history.String("abc"), "cannot make that text"},
		{simulation{spec: spec.Counter}, "Read", history.Int(0), "the counter was at least"},
		{simulation{spec: spec.Queue.Only("Enqueue", "Dequeue", "Len"), values: 9}, "Len", history.Int(900), "length was at most"},
		{simulation{spec: spec.Stack.WithInitial(list(make([]int, 200)...)), values: 4}, "Pop", history.Null(), "length was at least"},
		{simulation{spec: spec.PriorityQueue.WithInitial(list(append(make([]int, 999), 7)...))}, "RemoveMin", history.Int(7), ""},
		{simulation{spec: spec.Set}, "Len", history.Int(99), "length was at most"},
		{simulation{spec: spec.Map, values: 3}, "Len", history.Int(4), "length was at most 3"},
		{subjects["set-read-all"], "ReadAll", list(), "which lacks"},
	} {
		c.sim.processes, c.sim.operations, c.sim.crashes = 50, 1200, 1
		h := c.sim.run(rand.New(rand.NewPCG(*seed, 14)))
		culprit := 900 + slices.IndexFunc(h.Ops[900:], func(op history.Op) bool { return op.Name == c.operation && !op.Pending() })
		h.Ops[culprit].Result = c.result
		j := newJudge(t, c.sim.spec, Linearizable)
		j.SetLimits(Limits{States: 20_000})
		f, err := j.Examine(h)
		if e := f.Explanation; err != nil || e.Culprit != culprit || len(e.Evidence) > 4 || !strings.Contains(e.Reason, c.words) {
			t.Errorf("%s: operation %d is at fault: got %+v, %v", c.sim.spec.Name(), culprit, f, err)
		}
	}
}

// A crowd that no search gets through must not hide a fault that shows in a window after it.
func TestWindowsLookPastACrowd(t *testing.T) {
	var notation strings.Builder
	for p := range 40 {
		notation.WriteString("p" + history.Int(p).String() + ":append(k," + history.Int(p%10).String() + history.Int(p).String() + ")[ ")
	}
	notation.WriteString("A:get(k)=0000 " + strings.Repeat("A:put(k,x) A:get(k)=x ", 100))
	h := parse(t, spec.KV, notation.String()+"A:put(k,y) A:append(k,a) A:append(k,b) A:get(k)=yba")
	for p := range 40 {
		h.Ops[p].Return, h.Ops[p].Result = h.Ops[40].Return, history.Null()
	}
	j := newJudge(t, spec.KV, Linearizable)
	j.SetLimits(Limits{States: 200_000})
	f, err := j.Examine(h)
	if err != nil || f.Explanation.Culprit != len(h.Ops)-1 {
		t.Errorf("got %+v", f)
	}
}
