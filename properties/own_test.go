package properties

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

type keyAndText struct {
	Key  int
	Text string
}

// kvWith is a store as a user might write it: a map, with no word of keys or of what only reads.
func kvWith(appended func(old, more string) string) *spec.Spec {
	update := func(name string, change func(old, text string) string) spec.Definition[map[int]string] {
		return spec.Command(name, func(m map[int]string, a keyAndText) map[int]string {
			m = maps.Clone(m)
			m[a.Key] = change(m[a.Key], a.Text)
			return m
		})
	}
	return spec.New("store", map[int]string{},
		spec.Op("Get", func(m map[int]string, key int) (map[int]string, string) { return m, m[key] }),
		update("Put", func(_, text string) string { return text }), update("Append", appended))
}

// stackOf is a stack that drops what does not fit, and gives -1 for nothing.
func stackOf(capacity int) *spec.Spec {
	return spec.New("pile", []int{},
		spec.Command("Add", func(items []int, v int) []int {
			return append([]int{v}, items...)[max(0, len(items)+1-capacity):]
		}).With(spec.Values()),
		spec.Op("Take", func(items []int, _ spec.None) ([]int, int) {
			if len(items) == 0 {
				return items, -1
			}
			return items[1:], items[0]
		}))
}

type registerCall struct{ op, old, value int }

var (
	ownKV    = kvWith(func(old, more string) string { return old + more })
	ownStack = stackOf(1 << 30)

	modelledRegister = spec.FromPorcupine("cell", porcupine.Model{
		Init: func() any { return 0 },
		Step: func(state, input, output any) (bool, any) {
			switch call := input.(registerCall); {
			case call.op == 0:
				return output == state, state
			case call.op == 1 || state == call.old:
				return output != false, call.value
			default:
				return output == false, state
			}
		},
	},
		spec.Modelled("Load", func(_ spec.None, got int) (registerCall, int) { return registerCall{}, got }).ReadOnly(),
		spec.Modelled("Store", func(v int, _ spec.None) (registerCall, any) { return registerCall{op: 1, value: v}, nil }),
		spec.Modelled("Swap", func(a [2]int, ok bool) (registerCall, bool) { return registerCall{2, a[0], a[1]}, ok }),
	)
)

// oneText keeps the calls of a store to one key, and gives them more texts.
func oneText(s *spec.Spec) *spec.Spec {
	texts := spec.OneOf("a", "b", "ab")
	return s.WithArguments("Get", spec.OneOf(1)).WithArguments("Put", spec.OneOf(1), texts).WithArguments("Append", spec.OneOf(1), texts)
}

// distinctTexts gives each update of a store a text of its own, as the labs' tests do.
func distinctTexts(s *spec.Spec, h *history.History) {
	state := s.Initial()
	order := make([]*history.Op, len(h.Ops))
	for i := range h.Ops {
		order[i] = &h.Ops[i]
	}
	slices.SortStableFunc(order, func(a, b *history.Op) int { return int(a.Point - b.Point) })
	for i, op := range order {
		if op.Name != "Get" {
			op.Arg = history.List(op.Arg.At(0), history.String(history.Int(i).String()+";"))
		}
		move := s.Operation(op.Name).Step(nil, state, 0, op.Arg)[0]
		state, op.Result, op.Point = move.State, move.Result, 0
	}
}

func crowdedStore(s *spec.Spec, rng *rand.Rand, processes, operations int) *history.History {
	h := simulation{spec: s, processes: processes, operations: operations}.run(rng)
	for i := range h.Ops {
		op := &h.Ops[i]
		op.Point = op.Call + rng.Int64N(op.Return-op.Call)
		if op.Name == "Put" && rng.IntN(4) > 0 {
			op.Name = "Append"
		}
	}
	distinctTexts(s, h)
	return h
}

func TestOwnSpecsAreDecidedLikeBuiltInOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(*seed, 11))
	for _, c := range []struct {
		spec *spec.Spec
		h    *history.History
	}{
		{ownKV, crowdedStore(ownKV, rng, 24, 2000)},
		{ownStack, simulation{spec: ownStack, processes: 5, operations: 3000, values: 4}.run(rng)},
		{modelledRegister, simulation{spec: modelledRegister, processes: 40, operations: 2000, values: 3}.run(rng)},
	} {
		j := newJudge(t, c.spec, Linearizable)
		j.SetLimits(Limits{States: 500_000})
		if got := judged(t, j, c.h); got != Holds {
			t.Errorf("%s: a legal history: got %v", c.spec.Name(), got)
		}
		culprit := 1500 + slices.IndexFunc(c.h.Ops[1500:], func(op history.Op) bool {
			return !op.Result.IsNull() && op.Result.Kind() != history.KindBool
		})
		c.h.Ops[culprit].Result = map[history.Kind]history.Value{
			history.KindInt: history.Int(77), history.KindString: history.String(""),
		}[c.h.Ops[culprit].Result.Kind()]
		f, err := j.Examine(c.h)
		if e := f.Explanation; err != nil || e.Culprit != culprit || len(e.Evidence) > 3 || !strings.Contains(e.Reason, c.h.Ops[culprit].Name) {
			t.Errorf("%s: operation %d is at fault: got %+v, %v", c.spec.Name(), culprit, f, err)
		}
	}
}

// These specifications are built-in objects until their states grow. Their own histories must never be
// blamed, and those of the objects that they resemble must never pass.
func TestNearMatchesDecideNothingWrongly(t *testing.T) {
	rng := rand.New(rand.NewPCG(*seed, 12))
	for range rounds(12) {
		limit := 20 + rng.IntN(60)
		for _, s := range []*spec.Spec{
			kvWith(func(old, more string) string { return (old + more)[:min(limit, len(old+more))] }),
			kvWith(func(old, more string) string { return (old + more)[max(0, len(old+more)-limit):] }),
			stackOf(limit / 4),
		} {
			own := simulation{spec: s, processes: 4, operations: 600, values: 4}.run(rng)
			unlimited, exceeds := simulation{spec: ownStack, processes: 4, operations: 600, values: 4}.run(rng), false
			if s.Name() == "store" {
				own, unlimited = crowdedStore(s, rng, 12, 600), crowdedStore(ownKV, rng, 12, 600)
				exceeds = slices.ContainsFunc(unlimited.Ops, func(op history.Op) bool { return len(op.Result.Text()) > limit })
			}
			j := newJudge(t, s, Linearizable)
			j.SetLimits(Limits{States: 15_000})
			if judged(t, j, own) == Violated {
				t.Fatalf("%s with a limit of %d: its own history is blamed", s.Name(), limit)
			}
			if exceeds && judged(t, j, unlimited) == Holds {
				t.Fatalf("%s with a limit of %d: a longer text passes", s.Name(), limit)
			}
		}
	}
}

// With an analogue or without, a history must get one verdict, and evidence that the spec itself refutes.
func TestAnaloguesAgreeWithTheSearch(t *testing.T) {
	for _, sim := range []simulation{
		subjects["own-kv"], subjects["own-stack"], subjects["modelled-register"], subjects["matches-not-equals"],
		subjects["nondeterministic"], {spec: stackOf(3), values: 3}, {spec: oneText(ownKV)},
	} {
		rng, j := rand.New(rand.NewPCG(*seed, 15)), newJudge(t, sim.spec, Linearizable)
		plainly := func(h *history.History) Outcome {
			j.resetBudget()
			return Outcome(j.decider.Search(j.decider.Plan(h, plan.Linearizable), sim.spec.Initial(), plan.RealTime, 30_000))
		}
		for range rounds(15) {
			sim.processes, sim.operations, sim.crashes = 2+rng.IntN(4), 50+rng.IntN(60), rng.IntN(3)
			h := sim.run(rng)
			for range rng.IntN(4) {
				damage(rng, sim.spec, h)
			}
			if got, want := judged(t, j, h), plainly(h); got != want && want != Undecided {
				t.Fatalf("%s: got %v, want %v\n%s", sim.spec.Name(), got, want, show(sim.spec, h))
			}
			checkEvidence(t, rng, j, h, func(part *history.History) bool { return plainly(part) == Holds })
		}
	}
}
