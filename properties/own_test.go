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
		j.SetLimits(Limits{States: 60_000})
		f, err := j.Examine(c.h)
		if c.spec != modelledRegister { // too many states for a proof
			if err != nil || f.Verdict.Outcome == Holds || f.Verdict.Outcome == Undecided && f.Lead == "" {
				t.Errorf("%s: want a violation or a lead, got %+v, %v", c.spec.Name(), f, err)
			}
		} else if e := f.Explanation; err != nil || e.Culprit != culprit || len(e.Evidence) > 3 || !strings.Contains(e.Reason, c.h.Ops[culprit].Name) {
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

// trapRegister is a register until 1 is written straight after 2. From then on, it reads large values as 0.
var trapRegister = spec.New("trap", [2]int{},
	spec.Command("Write", func(s [2]int, v int) [2]int {
		if s[0] == 2 && v == 1 {
			return [2]int{v, 1}
		}
		return [2]int{v, s[1]}
	}),
	spec.Op("Read", func(s [2]int, _ spec.None) ([2]int, int) {
		if s[1] == 1 && s[0] > 900 {
			return s, 0
		}
		return s, s[0]
	}))

// The two writes that spring the trap overlap, and take effect against the order of their calls. So no
// trial that goes by that order can tell the specification from a register.
func TestAMatchThatFailsInOneOrderBlamesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(*seed, 16))
	for range rounds(6) {
		h := simulation{spec: trapRegister, processes: 4 + rng.IntN(8), operations: 1000}.run(rng)
		order := make([]*history.Op, len(h.Ops))
		for i := range h.Ops {
			op := &h.Ops[i]
			op.Call, op.Return = op.Call+1000, op.Return+1000
			order[i], op.Point = op, op.Call+rng.Int64N(op.Return-op.Call)
		}
		slices.SortStableFunc(order, func(a, b *history.Op) int { return int(a.Point - b.Point) })
		state := trapRegister.Initial()
		write := trapRegister.Operation("Write")
		for _, v := range []int{2, 1, 3} {
			state = write.Step(nil, state, 0, history.Int(v))[0].State
		}
		for i, op := range order {
			if op.Name == "Write" {
				op.Arg = history.Int(4 + i)
			}
			move := trapRegister.Operation(op.Name).Step(nil, state, 0, op.Arg)[0]
			state, op.Result, op.Point = move.State, move.Result, 0
		}
		h.Ops = slices.Insert(h.Ops, 0,
			history.Op{Process: 0, Name: "Write", Arg: history.Int(3), Call: 1, Return: 2},
			history.Op{Process: 0, Name: "Write", Arg: history.Int(1), Call: 3, Return: 5},
			history.Op{Process: 1, Name: "Write", Arg: history.Int(2), Call: 4, Return: 6},
			history.Op{Process: 0, Name: "Write", Arg: history.Int(3), Call: 7, Return: 8})
		j := newJudge(t, trapRegister, Linearizable)
		j.SetLimits(Limits{States: 30_000})
		if judged(t, j, h) == Violated {
			t.Fatalf("a legal history is blamed:\n%s", show(trapRegister, h))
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
