package states_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/states"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// seeds returns how many programs to try: few, or many in a sweep.
func seeds(few, many uint64) uint64 {
	if os.Getenv("INTERLEAVE_SWEEP") != "" {
		return many
	}
	return few
}

func searcher[T any](s *spec.Spec, build func(*mem.Process) T, shape generators.Shape) *states.Searcher {
	subject := run.Algorithm(func(p *memory.Process) T { return build((*mem.Process)(p)) })
	config := &run.Config{Spec: s, Subject: subject, Property: properties.Default(s)}
	config.StepLimit, config.Crashes = 500, shape.Processes-1
	return &states.Searcher{Config: config, Shape: shape, Memory: 1 << 30, Workers: 2, Pulse: new(atomic.Uint64), Interrupt: new(atomic.Bool)}
}

func poolOf(t *testing.T, s *states.Searcher) *search.Pool {
	t.Helper()
	pool, err := search.NewPool(s.Config, 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(pool.Close)
	return pool
}

func spelt(h *history.History) string {
	events := map[int64]string{}
	for _, op := range h.Ops {
		events[op.Call], events[op.Return] = fmt.Sprintf("%d:%s ", op.Process, op.Name), fmt.Sprintf("%d=%d ", op.Process, op.Result.Int())
	}
	var text strings.Builder
	for _, time := range slices.Sorted(maps.Keys(events)) {
		text.WriteString(events[time])
	}
	return text.String()
}

// statelessHistories runs every schedule of every workload of two processes.
func statelessHistories(t *testing.T, s *states.Searcher, operations int) map[string]bool {
	histories, w := map[string]bool{}, poolOf(t, s).First()
	for size := search.Smallest; size.Operations <= operations; size = size.Next(2) {
		programs, _ := generators.Programs(s.Spec, size.Operations, size.Processes)
		for program := range programs {
			for workload := range generators.Placements(s.Spec, s.Shape, program) {
				run.Label(workload)
				w.Load(workload, true)
				e := strategy.Exhaustive{Preemptions: strategy.NoBound, NoCrashes: true}
				e.Reset()
				for more := true; more; {
					outcome := w.Execute(&e)
					histories[spelt(&w.Machine.History)] = true
					more = e.Next(w.Machine, outcome.Ending)
				}
			}
		}
	}
	return histories
}

func TestHistoriesAreThoseOfBruteForceAndOfSchedules(t *testing.T) {
	const operations = 3
	for seed := range seeds(30, 400) {
		random, loops := rand.New(rand.NewPCG(seed, 1)), seed%2 == 0
		p := randomProgram(random, loops)
		s := searcher(table{}.spec(), p.build, generators.Shape{Processes: 2, System: 2})
		s.Unjudged = true
		want := p.bruteForce(2, operations)
		maps.DeleteFunc(want, func(_ string, complete bool) bool { return !complete })
		if diff := gocmp.Diff(want, s.Histories(2, operations)); diff != "" {
			t.Fatalf("seed %d, %v: the states differ from brute force:\n%s", seed, p, diff)
		}
		if !loops {
			if diff := gocmp.Diff(want, statelessHistories(t, s, operations)); diff != "" {
				t.Fatalf("seed %d, %v: the schedules differ from brute force:\n%s", seed, p, diff)
			}
		}
	}
}

// Programs without loops are searched with the reduction.
func TestVerdictsAreThoseOfBruteForceAndOfSchedules(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range seeds(60, 300) {
		random := rand.New(rand.NewPCG(seed, 2))
		p, rules := randomProgram(random, seed%4 == 0), randomTable(random)
		size := []search.Size{{Operations: 3, Processes: 2}, {Operations: 3, Processes: 3}, {Operations: 4, Processes: 2}}[seed%3]
		holds := true
		for h := range p.bruteForce(size.Processes, size.Operations) {
			holds = holds && rules.allows(h, 0, [3]int{}, [3]int{})
		}
		verdicts[holds]++
		s := searcher(rules.spec(), p.build, generators.Shape{Processes: size.Processes, System: size.Processes})
		s.AllowStandstill = true
		pool := poolOf(t, s)
		o := s.Search(states.Goal{Processes: size.Processes, Operations: size.Operations, States: 1 << 30})
		if o.Gap != "" || holds != (o.Suspect == nil) || !holds && o.Suspect.Confirm(pool.First()) == nil {
			t.Fatalf("seed %d, %v: brute force says %t, and the states %+v", seed, p, holds, o)
		}
		budget := search.Budget{Executions: 10_000, Steps: 500_000}
		swept, _ := pool.Sweep(search.Sweep{
			Shape: s.Shape, Scope: search.Scope{Preemptions: strategy.NoBound}, From: search.Smallest,
			Until: search.Size{Operations: size.Operations + 1, Processes: 1}, Budget: budget, Each: budget,
		})
		if swept.Gap == "" && holds != (swept.Finding == nil) {
			t.Fatalf("seed %d, %v: brute force says %t, and the schedules do not", seed, p, holds)
		}
		proof := s.Search(states.Goal{Processes: size.Processes, States: 20_000})
		if proof.Gap == "" && proof.Suspect == nil && !holds || proof.Suspect != nil && proof.Suspect.Confirm(pool.First()) == nil {
			t.Fatalf("seed %d, %v: brute force says %t, and the whole graph %+v", seed, p, holds, proof)
		}
	}
	if min(verdicts[true], verdicts[false])*10 < verdicts[true]+verdicts[false] {
		t.Errorf("the programs are too much alike: %v", verdicts)
	}
}

// relay is a register that is wrong only if it is written the given values, in that order.
type relay struct {
	trap [3]int
	past mem.Register[[3]int]
}

func (r relay) Write(v int) {
	past := r.past.Read()
	r.past.Write([3]int{past[1], past[2], v})
}

func (r relay) Read() int {
	past := r.past.Read()
	if past == r.trap {
		return -1
	}
	return past[2]
}

func TestValuesAreThoseOfASweep(t *testing.T) {
	for _, trap := range [][3]int{{1, 2, 3}, {3, 2, 1}, {2, 3, 1}, {3, 1, 2}, {2, 1, 2}, {1, 1, 1}, {0, 0, 3}, {0, 4, 4}} {
		s := searcher(spec.Register, func(p *mem.Process) relay { return relay{trap, mem.NewRegister(p, "past", [3]int{})} },
			generators.Shape{Processes: 3})
		o := s.Search(states.Goal{Processes: 3, Operations: 4, States: 1 << 30})
		if o.Gap != "" || (o.Suspect == nil) != (trap[2] == 4) {
			t.Errorf("with the trap %v: %+v", trap, o)
		}
	}
}

// The monitors of weak registers are compared with the judge, on whatever random programs make of a register.
func TestWeakRegistersAreJudgedAsHistoriesAre(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range seeds(60, 200) {
		random := rand.New(rand.NewPCG(seed, 3))
		kind, steps := random.IntN(3), [2]int{random.IntN(2), random.IntN(3)}
		s := searcher(spec.Register.WithArguments("Write", spec.Range(0, 1)), func(p *mem.Process) *sloppy { return newSloppy(p, kind, steps) },
			generators.Shape{Processes: 2 + int(seed%2)})
		s.Property = []properties.Property{properties.Regular, properties.Safe}[random.IntN(2)]
		budget := search.Budget{Executions: 1 << 30, Steps: 1 << 30}
		swept, _ := poolOf(t, s).Sweep(search.Sweep{
			Shape: s.Shape, Scope: search.Scope{Preemptions: strategy.NoBound}, From: search.Smallest,
			Until: search.Size{Operations: 4, Processes: 1}, Budget: budget, Each: budget,
		})
		o := s.Search(states.Goal{Processes: s.Shape.Processes, Operations: 3, States: 1 << 30})
		verdicts[o.Suspect == nil]++
		if gap := cmp.Or(o.Gap, swept.Gap); gap != "" || (o.Suspect == nil) != (swept.Finding == nil) {
			t.Fatalf("seed %d: the schedules found %+v, and the states %+v", seed, swept.Finding, o)
		}
	}
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("the programs are too much alike: %v", verdicts)
	}
}

// sloppy is a register that may show a wrong value during a write, or return an old one.
type sloppy struct {
	value, spare mem.Register[int]
	kind         int
	steps        [2]int
	last         int
}

func newSloppy(p *mem.Process, kind int, steps [2]int) *sloppy {
	return &sloppy{value: mem.NewRegister(p, "value", 0), spare: mem.NewRegister(p, "spare", 0), kind: kind, steps: steps}
}

func (r *sloppy) Write(v int) {
	if r.kind == 1 {
		r.value.Write(1 - v)
	}
	r.value.Write(v)
	for range r.steps[0] {
		r.spare.Write(v)
	}
}

func (r *sloppy) Read() int {
	before := r.last
	r.last = r.value.Read()
	for range r.steps[1] {
		before = r.spare.Read()
	}
	if r.kind == 2 {
		return before
	}
	return r.last
}
