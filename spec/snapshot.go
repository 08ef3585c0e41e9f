package spec

import "slices"

// Snapshot has a component for each process, 0 at first. A process updates its own, and scans all.
//
//	Update(v int)
//	Scan() []int // component i is process i's
var Snapshot = builtin(snapshot("snapshot", withoutTrailingZeros))

// UnorderedSnapshot is a [Snapshot] whose scans are judged by the values that they hold, in any order
// and with or without zeros. It suits algorithms that hand out components on demand.
var UnorderedSnapshot = builtin(snapshot("unordered-snapshot", func(view []int) []int {
	return slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(view), func(v int) bool { return v == 0 })))
}))

func snapshot(name string, canonical func(view []int) []int) *Spec {
	return New(name, []int(nil),
		Relation("Update", func(components []int, process, v int) []Outcome[[]int, None] {
			next := make([]int, max(len(components), process+1))
			copy(next, components)
			next[process] = v
			return []Outcome[[]int, None]{{State: next}}
		}).With(Fresh()).Alias("write"),
		Query("Scan", func(components []int) []int { return components }).Matching(func(got, want []int) bool {
			return slices.Equal(canonical(got), canonical(want))
		}).Alias("snapshot", "read"),
	)
}

// withoutTrailingZeros lets the state leave out the processes after the last one that has updated.
func withoutTrailingZeros(view []int) []int {
	for len(view) > 0 && view[len(view)-1] == 0 {
		view = view[:len(view)-1]
	}
	return view
}
