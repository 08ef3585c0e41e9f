package generators_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

var oneWriter = spec.Register.WithArguments("Write", spec.Range(0, 1)).WithRoles(
	spec.Role{Operations: []string{"Write"}, Count: 1}, spec.Role{Operations: []string{"Read"}})

func TestWorkloadsAreValidAndWithinTheShape(t *testing.T) {
	specs := []*spec.Spec{oneWriter, oneWriter.Only("Read"), spec.BoundedQueue.WithSize(2)}
	for _, name := range spec.Names() {
		specs = append(specs, spec.Lookup(name))
	}
	for _, s := range specs {
		for _, shape := range []generators.Shape{
			{Processes: 3, Calls: 2, Large: 70},
			{Processes: 2, Calls: 1, System: 5},
			{Processes: 4, Calls: 3, Fill: 50, Interchangeable: true},
		} {
			for seed := range 60 {
				w := generators.Workloads(s, shape).Example(seed)
				if err := w.Validate(s); err != nil || w.Operations() == 0 || len(w.Participants()) > shape.Processes {
					t.Fatalf("%s, %+v, seed %d: %+v: %v", s.Name(), shape, seed, w, err)
				}
				var fresh []history.Value
				w.MapArguments(s, func(d spec.Domain, v history.Value) history.Value {
					if d.Fresh && !d.Repeats && slices.Contains(fresh, v) {
						t.Fatalf("%s, seed %d: %v is not fresh in %+v", s.Name(), seed, v, w)
					} else if d.Fresh {
						fresh = append(fresh, v)
					}
					return v
				})
			}
		}
	}
}

func TestTheMixVariesAndSomeWorkloadsFill(t *testing.T) {
	mixes, longest := map[string]bool{}, 0
	for seed := range 400 {
		w := generators.Workloads(spec.Set, generators.Shape{Processes: 3, Calls: 3, Fill: 300}).Example(seed)
		var ops []string
		for _, call := range slices.Concat(w.Processes...) {
			ops = append(ops, call.Op)
		}
		slices.Sort(ops)
		mixes[strings.Join(slices.Compact(ops), " ")], longest = true, max(longest, len(w.Before))
	}
	if len(mixes) != 16 || longest < 200 {
		t.Errorf("%d of the 16 mixes were drawn, and at most %d calls before", len(mixes), longest)
	}
}

func describe(w *generators.Workload) string {
	lists := make([]string, w.N)
	for call := range w.Calls() {
		lists[call.Process] += fmt.Sprint(call.Op, call.Arg, " ")
	}
	return strings.Join(lists, "| ")
}

// Brute force gives each of the calls, in turn, to any process.
func TestListingEqualsBruteForce(t *testing.T) {
	const most = 3
	for _, s := range []*spec.Spec{spec.Counter.Only("Increment", "Add"), oneWriter, spec.Consensus} {
		for operations := 1; operations <= 4; operations++ {
			want := map[string]int{}
			var extend func(w *generators.Workload)
			extend = func(w *generators.Workload) {
				if w.Validate(s) != nil {
					return
				}
				if w.Operations() == operations {
					want[describe(w)] = 1
					return
				}
				for process := range w.N {
					for _, op := range s.Operations() {
						for _, arg := range op.Domain.Choices {
							longer := w.Clone()
							longer.Before = append(longer.Before, generators.Call{Process: process, Op: op.Name, Arg: arg})
							extend(longer)
						}
					}
				}
			}
			got := map[string]int{}
			for n := 1; n <= most; n++ {
				extend(&generators.Workload{N: n})
				programs, err := generators.Programs(s, operations, n)
				if err != nil {
					t.Fatal(err)
				}
				for program := range programs {
					for w := range generators.Placements(s, generators.Shape{Processes: most}, program) {
						got[describe(w)]++
					}
				}
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Fatalf("%s, %d operations:\n%s", s.Name(), operations, diff)
			}
		}
	}
}

func TestRepetitionsAreEveryPatternOfTwoValues(t *testing.T) {
	for n, want := range []string{"1", "12 11", "123 111 121 112 122"} {
		w := &generators.Workload{N: 1, Before: slices.Repeat([]generators.Call{{Op: "Push"}}, n+1)}
		w.Renumber(spec.Stack)
		var got []string
		for variant := range generators.Repetitions(spec.Stack, w) {
			got = append(got, strings.NewReplacer("Push", "", " ", "").Replace(describe(variant)))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestTooManyCallsToListIsAnError(t *testing.T) {
	wide := spec.Map.WithArguments("Store", spec.Range(0, 9999), spec.Range(0, 9999))
	if _, err := generators.Programs(wide, 1, 1); err == nil {
		t.Error("no error")
	}
}

func TestWorkloadsWorkUnderRapid(t *testing.T) {
	workloads := generators.Workloads(spec.Mutex, generators.Shape{Processes: 3, Calls: 3})
	rapid.Check(t, func(t *rapid.T) {
		for _, calls := range workloads.Draw(t, "workload").Processes {
			if calls[0].Op == "Unlock" {
				t.Fatal("a process unlocks first")
			}
		}
	})
}

func ExampleWorkloads() {
	w := generators.Workloads(spec.Queue, generators.Shape{Processes: 2, Calls: 3}).Example(1)
	fmt.Println(w.Validate(spec.Queue), len(w.Participants()) <= 2)
	// Output: <nil> true
}

func ExamplePrograms() {
	programs, _ := generators.Programs(spec.Queue.Only("Enqueue", "Dequeue"), 2, 2)
	for program := range programs {
		fmt.Println(program[0][0].Op, "against", program[1][0].Op)
	}
	// Output:
	// Enqueue against Enqueue
	// Enqueue against Dequeue
	// Dequeue against Dequeue
}
