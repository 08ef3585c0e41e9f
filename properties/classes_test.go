package properties

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

func TestKnownClasses(t *testing.T) {
	const all = "safe regular linearizable sequential quiescent"
	for _, c := range []struct {
		spec            *spec.Spec
		notation, holds string
	}{
		{spec.Register, "B:read=1 A:write(1)", "sequential"},
		{spec.Register, "A:write(1)[ B:read=2 A]", "safe"},
		{spec.Register, "A:write(1)[ B:read=1 B:read=0 A]", "safe regular quiescent"},
		{spec.Register, "A:write(1) B:read=1", all},
		{spec.Register, "B:read[ A:write(1) A:write(2) A:read=1 B]=2", "quiescent"},
		{spec.Queue, "B:enqueue(2) A:enqueue(1) A:dequeue=1", "sequential"},
		{spec.Register, "A:read[ C:write(2)[ B:write(1) A]=1 C] B:read=2", all},
		{spec.Register, "A:read[ C:write(2)[ B:write(1) A]=1 C] B:read=1", all},
		{spec.Register, "A:y.read[ B:x.write(1) B:x.read=0 A]=0", "quiescent"},
		{spec.Register, "B:x.write(1) B:x.read=0", ""},
		// Each object alone is sequentially consistent.
		{spec.Register, "A:x.write(1) B:y.write(1) A:y.read=0 B:x.read=0", ""},
		{spec.Queue, "A:p.enq(1) B:q.enq(2) A:q.enq(1) B:p.enq(2) A:p.deq=2 B:q.deq=1", ""},
		{spec.Map, "A:store(0,1) B:store(1,1) A:load(1)=none B:load(0)=none", ""},
		// A pending write overlaps all that follows, and keeps the object busy.
		{spec.Register, "A:write(1)[ B:read=1 B:read=0", "safe regular quiescent"},
		// After two writes that overlap, each read may take either for the last.
		{spec.Register, "A:write(1)[ B:write(2) A] C:read=1 C:read=2", "safe regular sequential"},
	} {
		for _, p := range strings.Fields(all) {
			if j, err := NewJudge(c.spec, Property(p)); err == nil {
				want := outcomeIf(slices.Contains(strings.Fields(c.holds), p))
				if got := judged(t, j, parse(t, c.spec, c.notation)); got != want {
					t.Errorf("%s: %s is %v, want %v", c.notation, p, got, want)
				}
			}
		}
	}
}

func onObject(h *history.History, object string) *history.History {
	return &history.History{Ops: slices.DeleteFunc(slices.Clone(h.Ops), func(op history.Op) bool { return op.Object != object })}
}

// TestWhatComposes judges by brute force, since the judges themselves rely on the answers.
func TestWhatComposes(t *testing.T) {
	type relation struct{ partsButNotWhole, wholeButNotParts bool }
	for p, want := range map[Property]relation{
		Linearizable: {},
		Sequential:   {partsButNotWhole: true},
		Quiescent:    {wholeButNotParts: true},
	} {
		var got relation
		sim, rng := subjects["registers"], rand.New(rand.NewPCG(1, 6))
		for range 6000 {
			sim.processes, sim.operations = 2, 4+rng.IntN(3)
			h := sim.run(rng)
			for i := range h.Ops {
				if h.Ops[i].Name == "Read" && rng.IntN(2) == 0 {
					h.Ops[i].Result = history.Int(0)
				}
			}
			whole := bruteForce(sim.spec, h, p)
			parts := bruteForce(sim.spec, onObject(h, "x"), p) && bruteForce(sim.spec, onObject(h, "y"), p)
			got.partsButNotWhole = got.partsButNotWhole || parts && !whole
			got.wholeButNotParts = got.wholeButNotParts || whole && !parts
		}
		if got != want {
			t.Errorf("%s: found %+v, want %+v", p, got, want)
		}
	}
}

func TestStrongerPropertiesImplyWeakerOnes(t *testing.T) {
	sim, rng := subjects["register-repeats"], rand.New(rand.NewPCG(*seed, 7))
	for _, pair := range [][2]Property{
		{Linearizable, Sequential}, {Linearizable, Quiescent}, {Linearizable, Regular}, {Regular, Safe},
	} {
		strong, weak := newJudge(t, sim.spec, pair[0]), newJudge(t, sim.spec, pair[1])
		for range rounds(1000) {
			if h := sim.small(rng, 12); judged(t, strong, h) == Holds && judged(t, weak, h) != Holds {
				t.Fatalf("%s, but not %s:\n%s", pair[0], pair[1], show(sim.spec, h))
			}
		}
	}
}

// bruteRegular asks of each read that it be linearizable together with the writes alone.
func bruteRegular(s *spec.Spec, h *history.History, p Property) bool {
	for r, read := range h.Ops {
		if read.Name != "Read" {
			continue
		}
		var indexes []int
		overlapped := false
		for w, write := range h.Ops {
			isWrite := write.Name == "Write" && write.Object == read.Object
			if w == r || isWrite {
				indexes = append(indexes, w)
			}
			overlapped = overlapped || isWrite && !mustPrecede(h, p, w, r) && !mustPrecede(h, p, r, w)
		}
		if (p == Regular || !overlapped) && !bruteForce(s, subhistory(h, indexes), Linearizable) {
			return false
		}
	}
	return true
}

func TestRegularAndSafeAgreeWithBruteForce(t *testing.T) {
	for _, name := range []string{"register", "register-repeats", "registers", "matches-not-equals"} {
		for _, p := range []Property{Regular, Safe} {
			sim, rng := subjects[name], rand.New(rand.NewPCG(*seed, 8))
			j := newJudge(t, sim.spec, p)
			for range rounds(2000) {
				h := sim.small(rng, 8)
				if got, want := judged(t, j, h), outcomeIf(bruteRegular(sim.spec, h, p)); got != want {
					t.Fatalf("%s, %s: got %v, want %v\n%s", name, p, got, want, show(sim.spec, h))
				}
				checkEvidence(t, rng, j, h, func(part *history.History) bool { return bruteRegular(sim.spec, part, p) })
			}
		}
	}
}
