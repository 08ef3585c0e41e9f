package search_test

import (
	"flag"
	"os"
	"testing"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

var programs = flag.Uint64("programs", 400, "how many generated programs the sweep tests the reduction on")

const quickPrograms = 100

func TestSweepReduction(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	t.Run("histories", func(t *testing.T) { compareHistories(t, *programs) })
	t.Run("verdicts", func(t *testing.T) { compareVerdicts(t, *programs) })
}

func (p program) config(s *spec.Spec) *run.Config {
	return &run.Config{
		Spec: s, Subject: p.subject(), Property: properties.Linearizable,
		Settings: sched.Settings{Crashes: p.crashes, StepLimit: 200},
	}
}

// affordable is the most executions that are spent on one program.
const affordable = 5000

// explore returns the outcomes that the scheduler reaches, or nil if that is not affordable, and in how
// many executions.
func explore(t *testing.T, p program, e *strategy.Exhaustive) (outcomes map[outcome]bool, executions int) {
	t.Helper()
	r, err := run.New(p.config(anything))
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	r.Load(p.workload(), true)
	outcomes = map[outcome]bool{}
	e.Reset()
	for more := true; more; executions++ {
		if executions == affordable {
			return nil, executions
		}
		result := r.Execute(e)
		if result.Kind == run.Invalid {
			t.Fatal(result.Reason)
		}
		if !e.Abandoned() {
			outcomes[outcomeOf(&r.Machine.History)] = true
		}
		more = e.Next(r.Machine, result.Ending)
	}
	if e.Diverged || e.Incomplete {
		t.Fatalf("%+v: diverged %t, incomplete %t", p, e.Diverged, e.Incomplete)
	}
	return outcomes, executions
}

func TestReducedSearchReachesEveryHistory(t *testing.T) { compareHistories(t, quickPrograms) }

func compareHistories(t *testing.T, programs uint64) {
	t.Parallel()
	compared, executions := map[bool]int{}, map[bool]int{}
	for seed := range programs {
		p := randomProgram(seed)
		want := p.outcomes()
		for _, reduce := range []bool{true, false} {
			if !reduce && len(want) > 30 {
				continue
			}
			got, n := explore(t, p, &strategy.Exhaustive{Preemptions: strategy.NoBound, Reduced: reduce})
			if got == nil {
				continue
			}
			if lost, invented := missing(want, got), missing(got, want); lost != "" || invented != "" {
				t.Fatalf("seed %d, reduced %t: %+v\nlost:\n%s\ninvented:\n%s", seed, reduce, p, lost, invented)
			}
			compared[reduce], executions[reduce] = compared[reduce]+1, executions[reduce]+n
		}
	}
	t.Logf("programs compared, by whether reduced: %v; executions: %v", compared, executions)
	if compared[true] < int(programs)*3/4 || compared[false] < int(programs)/4 {
		t.Errorf("too few programs were small enough to compare: %v", compared)
	}
}

func TestPreemptionBoundsGrowToTheWholeSearch(t *testing.T) {
	t.Parallel()
	grew := false
	for seed := range uint64(60) {
		p := randomProgram(seed)
		p.crashes = 0
		all := p.outcomes()
		if len(all) > 20 {
			continue
		}
		var before map[outcome]bool
		for _, bound := range []int{0, 1, 2, 50} {
			got, _ := explore(t, p, &strategy.Exhaustive{Preemptions: bound})
			if got == nil {
				before = all
				break
			}
			if lost := missing(before, got) + missing(got, all); lost != "" {
				t.Fatalf("seed %d, bound %d: %s", seed, bound, lost)
			}
			before, grew = got, grew || before != nil && len(got) > len(before)
		}
		if lost := missing(all, before); lost != "" {
			t.Fatalf("seed %d: even 50 preemptions miss\n%s", seed, lost)
		}
	}
	if !grew {
		t.Error("no bound left anything out")
	}
}

func TestReducedAndUnreducedVerdictsAgree(t *testing.T) { compareVerdicts(t, quickPrograms) }

// The reduced search tries no crashes for linearizability, and the unreduced one does.
func compareVerdicts(t *testing.T, programs uint64) {
	t.Parallel()
	verdicts := map[bool]int{}
	for seed := range programs {
		p := randomProgram(seed)
		p.crashes = min(p.crashes, 1)
		if len(p.outcomes()) > 40 {
			continue
		}
		// A specification that depends on order, and is met often enough: results never fall by much.
		rising := spec.New("rising", 0, spec.Relation("Run", func(last, _, _ int) (next []spec.Outcome[int, int]) {
			for v := max(0, last-int(seed%2)); v < 27; v++ {
				next = append(next, spec.Outcome[int, int]{State: v, Result: v})
			}
			return next
		}))
		pool, err := search.NewPool(p.config(rising), 1)
		if err != nil {
			t.Fatal(err)
		}
		pool.First().Wanted = string(properties.Linearizable)
		violated := func(unreduced bool) (found, sure bool) {
			scope := search.Scope{Preemptions: strategy.NoBound, Unreduced: unreduced, Ordered: true}
			result := pool.First().Exhaust(p.workload(), scope, search.Budget{Executions: affordable, Steps: 1e9}, nil)
			return result.Finding != nil, result.Gap == ""
		}
		got, _ := violated(false)
		want, sure := violated(true)
		pool.Close()
		if !sure {
			continue
		}
		verdicts[want]++
		if got != want {
			t.Fatalf("seed %d: %+v: the reduced search says violated = %t, the unreduced %t", seed, p, got, want)
		}
	}
	if min(verdicts[true], verdicts[false]) < int(programs)/20 {
		t.Errorf("the programs are lopsided: %v", verdicts)
	}
}
