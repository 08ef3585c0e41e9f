package properties

import (
	"flag"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/interleave/interleave/properties/internal/decide"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

var (
	seed       = flag.Uint64("histories.seed", 1, "seed of the random histories")
	moreRounds = flag.Int("histories.rounds", 1, "multiplies the number of random histories")
)

// mustPrecede is each property's order, straight from its definition.
func mustPrecede(h *history.History, p Property, i, k int) bool {
	a, b := &h.Ops[i], &h.Ops[k]
	sameProcess := a.Process == b.Process && i < k && !a.Pending()
	switch p {
	case Sequential:
		return sameProcess
	case Quiescent:
		for now := a.Return; now < b.Call; now++ { // the moment just after now
			if !slices.ContainsFunc(h.Ops, func(op history.Op) bool { return op.Call <= now && op.Return > now }) {
				return true
			}
		}
		return false
	case Points:
		end, start := a.Return, b.Call
		if a.Point != 0 {
			end = a.Point
		}
		if b.Point != 0 {
			start = b.Point
		}
		return end < start
	default:
		return a.Return < b.Call || sameProcess
	}
}

// bruteForce tries every order. The stuck operations take no part, and must wait at the end.
func bruteForce(s *spec.Spec, h *history.History, p Property, stuck ...int) bool {
	var required, excluded uint
	before := make([]uint, len(h.Ops))
	states := map[string]spec.State{}
	for k, op := range h.Ops {
		states[op.Object] = s.Initial()
		if slices.Contains(stuck, k) {
			excluded |= 1 << k
		} else if !op.Pending() || p == Points && op.Point != 0 {
			required |= 1 << k
		}
		for i := range h.Ops {
			if i != k && mustPrecede(h, p, i, k) {
				before[k] |= 1 << i
			}
		}
	}
	var try func(done uint, states map[string]spec.State) bool
	try = func(done uint, states map[string]spec.State) bool {
		moves := func(k int) []spec.Transition {
			op := &h.Ops[k]
			if op.Pending() || op.Unchecked {
				return s.Operation(op.Name).Step(nil, states[op.Object], op.Process, op.Arg)
			}
			return s.Operation(op.Name).StepTo(nil, states[op.Object], op.Process, op.Arg, op.Result)
		}
		if done&required == required && !slices.ContainsFunc(stuck, func(k int) bool { return len(moves(k)) > 0 }) {
			return true
		}
		for k, op := range h.Ops {
			if (done|excluded)&(1<<k) != 0 || before[k]&^done != 0 {
				continue
			}
			for _, move := range moves(k) {
				if !op.Pending() && !op.Unchecked && !s.Operation(op.Name).Matches(op.Result, move.Result) {
					continue
				}
				next := maps.Clone(states)
				next[op.Object] = move.State
				if try(done|1<<k, next) {
					return true
				}
			}
		}
		return false
	}
	return try(0, states)
}

func outcomeIf(holds bool) Outcome {
	if holds {
		return Holds
	}
	return Violated
}

func TestOrdersAgreeWithBruteForce(t *testing.T) {
	for _, p := range []Property{Linearizable, Sequential, Quiescent, Points} {
		t.Run(string(p), func(t *testing.T) {
			forEachSubject(t, func(t *testing.T, sim simulation, rng *rand.Rand) {
				quick, thorough := newJudge(t, sim.spec, p), newJudge(t, sim.spec, p)
				thorough.decider.Thorough, sim.points = true, p == Points
				seen := map[Outcome]int{}
				for range rounds(500) {
					h := sim.small(rng, 7)
					want := outcomeIf(bruteForce(sim.spec, h, p))
					if a, b := judged(t, quick, h), judged(t, thorough, h); a != want || b != want {
						t.Fatalf("got %v, and the long way %v; want %v\n%s", a, b, want, show(sim.spec, h))
					}
					seen[want]++
				}
				if !testing.Short() && (seen[Holds] == 0 || seen[Violated] == 0) {
					t.Errorf("the histories were one-sided: %v", seen)
				}
			})
		})
	}
}

// Each engine must be right alone, on histories too long for brute force.
func TestEnginesAgree(t *testing.T) {
	forEachSubject(t, func(t *testing.T, sim simulation, rng *rand.Rand) {
		j := newJudge(t, sim.spec, Linearizable)
		sim.objects = nil
		for range rounds(250) {
			sim.processes, sim.operations = 2+rng.IntN(3), 8+rng.IntN(30)
			sim.crashes, sim.cutOff = 10*rng.IntN(2), rng.IntN(2) == 0
			h := sim.run(rng)
			for range rng.IntN(3) {
				damage(rng, sim.spec, h)
			}
			j.resetBudget()
			steps := j.decider.Plan(h, plan.Linearizable)
			answers := map[string]decide.Outcome{"porcupine": j.decider.Porcupine(steps, 3000), "monitor": j.decider.Monitor(steps)}
			answers["search"], _ = j.decider.SearchPiece(steps, 3000)
			if len(steps) > 0 && j.decider.RefuteWindow(steps, steps[rng.IntN(len(steps))].Return, 3000) != nil {
				answers["a window"] = decide.Violated
			}
			j.decider.Thorough = true
			answers["search, the long way"], _ = j.decider.SearchPiece(steps, 3000)
			answers["all together"] = j.decider.Within(20_000, func() decide.Outcome { return j.decider.Linearize(steps) })
			j.decider.Thorough = false
			answers["quick"] = j.decider.Within(20_000, func() decide.Outcome { return j.decider.Linearize(steps) })
			if all := slices.Collect(maps.Values(answers)); slices.Contains(all, decide.Holds) && slices.Contains(all, decide.Violated) {
				t.Fatalf("the engines disagree: %v\n%s", answers, show(sim.spec, h))
			}
		}
	})
}

func TestMayWaitAgreesWithBruteForce(t *testing.T) {
	for _, name := range []string{"queue-all", "queue-filled", "bounded-queue", "mutex"} {
		for _, p := range []Property{Linearizable, Sequential, Quiescent} {
			sim, rng := subjects[name], rand.New(rand.NewPCG(*seed, 2))
			j, seen := newJudge(t, sim.spec, p), map[bool]int{}
			for range rounds(600) {
				h := sim.small(rng, 6)
				var stuck []int
				for i, op := range h.Ops {
					if op.Pending() && rng.IntN(3) > 0 {
						stuck = append(stuck, i)
					}
				}
				got, err := j.MayWait(h, stuck)
				if want := bruteForce(sim.spec, h, p, stuck...); err != nil || got != want {
					t.Fatalf("%s, %s, stuck %v: got %v, %v; want %v\n%s", name, p, stuck, got, err, want, show(sim.spec, h))
				}
				seen[got] += len(stuck)
			}
			if !testing.Short() && (seen[true] == 0 || seen[false] == 0) {
				t.Errorf("%s: the cases were one-sided: %v", name, seen)
			}
		}
	}
}

func TestWitnessIsALegalOrder(t *testing.T) {
	forEachSubject(t, func(t *testing.T, sim simulation, rng *rand.Rand) {
		j := newJudge(t, sim.spec, Linearizable)
		for range rounds(100) {
			h := sim.small(rng, 7)
			want := bruteForce(sim.spec, h, Linearizable)
			for i := range h.Ops {
				h.Ops[i].Call *= 16
				if !h.Ops[i].Pending() {
					h.Ops[i].Return *= 16
				}
			}
			points, ok := j.Witness(h)
			if ok != want {
				t.Fatalf("found a witness: %v, want %v\n%s", ok, want, show(sim.spec, h))
			}
			claimed := &history.History{}
			for i, point := range points {
				op := h.Ops[i]
				op.Point = point
				if point != 0 || !op.Pending() {
					claimed.Ops = append(claimed.Ops, op)
				}
			}
			if plan.StrayPoint(claimed) >= 0 || slices.ContainsFunc(claimed.Ops, func(op history.Op) bool { return op.Point == 0 }) ||
				!bruteForce(sim.spec, claimed, Points) {
				t.Fatalf("the witness is not legal\n%s", show(sim.spec, claimed))
			}
		}
	})
}

// checkEvidence tests what Explanation promises: the evidence is violated whatever is put back.
func checkEvidence(t *testing.T, rng *rand.Rand, j *Judge, h *history.History, holds func(*history.History) bool) Explanation {
	t.Helper()
	f, err := j.Examine(h)
	e := f.Explanation
	if err != nil || f.Verdict.Outcome == Violated && (e.Reason == "" || !slices.Contains(e.Evidence, e.Culprit)) {
		t.Fatalf("got %+v, %v\n%s", f, err, show(j.spec, h))
	}
	for try := 0; f.Verdict.Outcome == Violated && try < 6; try++ {
		var indexes []int
		for i := range h.Ops {
			if slices.Contains(e.Evidence, i) || rng.IntN(5) < try {
				indexes = append(indexes, i)
			}
		}
		if holds(subhistory(h, indexes)) {
			t.Fatalf("operations %v are legal, though they include the evidence %+v\n%s", indexes, e, show(j.spec, h))
		}
	}
	return e
}

func TestEvidenceSurvivesWhateverIsPutBack(t *testing.T) {
	for _, p := range []Property{Linearizable, Sequential, Quiescent, Points} {
		t.Run(string(p), func(t *testing.T) {
			forEachSubject(t, func(t *testing.T, sim simulation, rng *rand.Rand) {
				j := newJudge(t, sim.spec, p)
				sim.points = p == Points
				for range rounds(150) {
					h := sim.small(rng, 7)
					checkEvidence(t, rng, j, h, func(part *history.History) bool { return bruteForce(sim.spec, part, p) })
				}
			})
		})
	}
}

func TestAllowedResultsAreJustThoseThatMend(t *testing.T) {
	forEachSubject(t, func(t *testing.T, sim simulation, rng *rand.Rand) {
		j := newJudge(t, sim.spec, Linearizable)
		for range rounds(200) {
			sim.processes, sim.operations = 1+rng.IntN(3), 2+rng.IntN(5)
			h := sim.run(rng)
			good := slices.Clone(h.Ops)
			damage(rng, sim.spec, h)
			if len(good) != len(h.Ops) || judged(t, j, h) != Violated {
				continue
			}
			e := j.Explain(h)
			onlyChange := slices.Equal(slices.Delete(slices.Clone(good), e.Culprit, e.Culprit+1),
				slices.Delete(slices.Clone(h.Ops), e.Culprit, e.Culprit+1))
			def := sim.spec.Operation(good[e.Culprit].Name)
			if onlyChange && !def.Modelled && def.Name != "Txn" && !slices.Contains(e.Allowed, def.FormatResult(good[e.Culprit].Result)) ||
				slices.Contains(e.Allowed, def.FormatResult(h.Ops[e.Culprit].Result)) {
				t.Fatalf("allowed %q, and the true result was %v\n%s", e.Allowed, good[e.Culprit].Result, show(sim.spec, h))
			}
		}
	})
}

func TestLongHistoriesAreCutDown(t *testing.T) {
	for _, name := range []string{
		"queue", "queue-peek", "stack", "stack-peek", "priority-queue", "register", "register-repeats", "cas-register",
		"set", "map-key", "map-load-store", "kv",
	} {
		t.Run(name, func(t *testing.T) {
			sim, rng := subjects[name], rand.New(rand.NewPCG(*seed, 3))
			j, other := newJudge(t, sim.spec, Linearizable), newJudge(t, sim.spec, Linearizable)
			other.SetLimits(Limits{States: 20_000})
			for range rounds(20) {
				sim.processes, sim.operations, sim.cutOff = 2+rng.IntN(6), 300+rng.IntN(500), rng.IntN(2) == 0
				h := sim.run(rng)
				if got := judged(t, j, h); got != Holds {
					t.Fatalf("a legal history: got %v\n%s", got, show(sim.spec, h))
				}
				for len(h.Ops) > 0 && judged(t, j, h) == Holds {
					damage(rng, sim.spec, h)
				}
				e := checkEvidence(t, rng, j, h, func(part *history.History) bool { return judged(t, other, part) == Holds })
				if len(e.Evidence) == 0 || len(e.Evidence) > 24 {
					t.Errorf("the evidence has %d operations: %s", len(e.Evidence), e.Reason)
				}
			}
		})
	}
}
