package harness

import (
	"testing"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/impls/queue"
	"github.com/interleave/interleave/impls/register"
	"github.com/interleave/interleave/impls/snapshot"
	"github.com/interleave/interleave/impls/stm"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Without the sweep of small workloads, the first violation is a large random one.
func TestShrinkingReachesTheExactMinimum(t *testing.T) {
	skipSmall := Option{func(o *engine.Options) { o.SkipSmall = true }}
	unary := spec.Register.WithArguments("Write", spec.Range(0, 2)).WithRoles(
		spec.Role{Operations: []string{"Write"}, Count: 1}, spec.Role{Operations: []string{"Read"}, Count: 1})
	for name, c := range map[string]struct {
		spec    *spec.Spec
		subject Subject
		want    [3]int // processes, operations, switches
	}{
		"queue":        {spec.Queue, Algorithm(queue.NewReserveThenStore), [3]int{2, 3, 1}},
		"unary":        {unary, Algorithm(register.NewUnaryOnAtomicBits), [3]int{2, 5, 3}},
		"snapshot":     {spec.Snapshot, Algorithm(snapshot.NewSingleCollect), [3]int{3, 3, 3}},
		"transactions": {spec.Transactions, Algorithm(stm.NewNoReadValidation), [3]int{2, 2, 2}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(8) {
				result := Run(t.Context(), c.spec, c.subject, Seed(seed), Calls(4), skipSmall)
				e := result.Counterexample
				if e == nil || [3]int{e.Processes, e.Operations, e.Switches} != c.want || !e.Minimal {
					t.Fatalf("seed %d: want %v, got\n%s", seed, c.want, reports.Text(result, reports.TextOptions{}))
				}
			}
		})
	}
}
