package analogue

import (
	"math/rand/v2"
	"testing"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// tally is a counter that goes back to 0 at the limit.
func tally(limit int) *spec.Spec {
	return spec.New("tally", 0,
		spec.Command("Up", func(n int, _ spec.None) int { return (n + 1) % limit }),
		spec.Query("Get", func(n int) int { return n }))
}

// The history is legal for the tally, so if it is not for a counter, no proof may succeed.
func TestProofsSucceedOnlyShortOfADifference(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for limit, want := range map[int]Proof{90: Differs, 131: Differs, 1 << 30: Proved} {
		s, h, count := tally(limit), &history.History{}, 0
		for i := range 600 {
			op := history.Op{Process: i % 8, Name: "Up", Call: int64(10 * i), Return: int64(10*i + 1 + rng.IntN(60))}
			if i%2 == 0 {
				count = (count + 1) % limit
			} else {
				op.Name, op.Result = "Get", history.Int(count)
			}
			h.Ops = append(h.Ops, op)
		}
		planner := plan.NewPlanner(s)
		steps := planner.Plan(h, plan.Linearizable)
		m := Find(s, steps)
		if m == nil {
			t.Fatalf("limit %d: no match", limit)
		}
		translated, _ := m.Translate(steps)
		if got := m.Prove(s, steps, translated, 512, &search.Budget{States: 1 << 20}); got != want {
			t.Errorf("limit %d: got %v, want %v", limit, got, want)
		}
		if got := m.Prove(s, steps, translated, 2, &search.Budget{States: 1 << 20}); got != Unfinished {
			t.Errorf("limit %d, with room for two states: got %v", limit, got)
		}
	}
}
