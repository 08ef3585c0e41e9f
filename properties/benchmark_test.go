package properties

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// BenchmarkDecide judges legal histories of six operations by three processes, as a search does, and
// compares that with porcupine on the same ones.
func BenchmarkDecide(b *testing.B) {
	for _, name := range []string{"register", "queue", "stack", "set", "map", "counter", "depends-on-process"} {
		b.Run(name, func(b *testing.B) {
			sim, rng := subjects[name], rand.New(rand.NewPCG(1, 1))
			sim.processes, sim.operations = 3, 6
			histories := make([]*history.History, 256)
			for i := range histories {
				histories[i] = sim.run(rng)
			}
			j, i := newJudge(b, sim.spec, Linearizable), 0
			b.ReportAllocs()
			for ; b.Loop(); i++ {
				if verdict, err := j.Decide(histories[i%len(histories)]); verdict.Outcome != Holds {
					b.Fatal(verdict, err)
				}
			}
			start := time.Now()
			for _, h := range histories {
				j.resetBudget()
				j.decider.Porcupine(j.decider.Plan(h, plan.Linearizable), 1e6)
			}
			theirs := time.Since(start).Seconds() / float64(len(histories))
			b.ReportMetric(theirs/(b.Elapsed().Seconds()/float64(i)), "x-faster-than-porcupine")
		})
	}
}

// BenchmarkDecideAfterSetup has 300 calls that fill a map before the six that overlap.
func BenchmarkDecideAfterSetup(b *testing.B) {
	h := simulation{spec: spec.Map, processes: 3, operations: 6}.run(rand.New(rand.NewPCG(1, 1)))
	var setup []history.Op
	for i := range 300 {
		setup = append(setup, history.Op{Name: "Store", Arg: list(10+i, i), Call: int64(2*i - 1000), Return: int64(2*i - 999)})
	}
	for _, op := range h.Ops {
		if op.Name != "Len" {
			setup = append(setup, op)
		}
	}
	h.Ops = setup
	j := newJudge(b, spec.Map, Linearizable)
	b.ReportAllocs()
	for b.Loop() {
		if verdict, err := j.Decide(h); verdict.Outcome != Holds {
			b.Fatal(verdict, err)
		}
	}
}
