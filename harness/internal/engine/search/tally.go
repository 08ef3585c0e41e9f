package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// Tally is what a search has covered.
type Tally struct {
	Executions, Steps, Workloads int
	// These are the most in any one execution.
	Processes, Operations, Crashes, Failures int
	// Identified is set if a process did something that depends on its number or on the system's size.
	Identified bool
	// Pointed is set if linearization points were being checked, and some operation claimed one.
	Pointed bool
	// Spun is set if an exhaustive search followed a spin loop for a few rounds only.
	Spun bool
	// Rare is set if code ran that seldom does.
	Rare bool
	// HeldFixed names, in order, what had one outcome in some execution, where the real thing has several.
	HeldFixed []string
	// Example is the first history that passed and is worth showing.
	Example *history.History
	// Exercised names the operations that were called.
	Exercised []string
	// Complexity is sorted by operation, then by participants.
	Complexity []reports.Complexity
}

// Add takes in another tally.
func (t *Tally) Add(u *Tally) {
	t.Executions += u.Executions
	t.Steps += u.Steps
	t.Workloads += u.Workloads
	t.Identified, t.Pointed = t.Identified || u.Identified, t.Pointed || u.Pointed
	t.Spun, t.Example = t.Spun || u.Spun, cmp.Or(t.Example, u.Example)
	t.Processes, t.Operations = max(t.Processes, u.Processes), max(t.Operations, u.Operations)
	t.Crashes, t.Failures = max(t.Crashes, u.Crashes), max(t.Failures, u.Failures)
	t.Rare = t.Rare || u.Rare
	t.holdFixed(u.HeldFixed)
	for _, name := range u.Exercised {
		t.exercise(name)
	}
	for _, c := range u.Complexity {
		t.measure(c)
	}
}

func (t *Tally) holdFixed(names []string) {
	for _, name := range names {
		if i, found := slices.BinarySearch(t.HeldFixed, name); !found {
			t.HeldFixed = slices.Insert(slices.Clip(t.HeldFixed), i, name)
		}
	}
}

func (t *Tally) exercise(name string) {
	if !slices.Contains(t.Exercised, name) {
		t.Exercised = append(t.Exercised, name)
	}
}

func newComplexity(operation string, n, k, steps, bound int) reports.Complexity {
	if bound == math.MaxInt {
		bound = 0
	}
	return reports.Complexity{Operation: operation, Participants: k, N: n, Steps: steps, Bound: bound}
}

func (t *Tally) measure(c reports.Complexity) {
	i, found := slices.BinarySearchFunc(t.Complexity, c, func(a, b reports.Complexity) int {
		return cmp.Or(cmp.Compare(a.Operation, b.Operation), cmp.Compare(a.Participants, b.Participants))
	})
	if !found {
		t.Complexity = slices.Insert(t.Complexity, i, c)
	} else if c.Steps > t.Complexity[i].Steps {
		t.Complexity[i] = c
	}
}

// worthShowing reports whether a history is small, complete, and has several operations that overlap.
func worthShowing(h *history.History) bool {
	const fewest, most = 3, 8
	overlaps := 0
	for i := 1; i < len(h.Ops) && len(h.Ops) <= most; i++ {
		if h.Ops[i].Pending() || h.Ops[i-1].Pending() {
			return false
		}
		if h.Ops[i-1].Return > h.Ops[i].Call && h.Ops[i-1].Name != h.Ops[i].Name {
			overlaps++
		}
	}
	return len(h.Ops) >= fewest && overlaps > 0
}

// Add takes in a later result.
func (r *Result) Add(later *Result) {
	r.Tally.Add(&later.Tally)
	r.Finding, r.Gap = cmp.Or(r.Finding, later.Finding), cmp.Or(r.Gap, later.Gap)
	r.Undecided = cmp.Or(r.Undecided, later.Undecided)
}
