package spec

import (
	"fmt"
	"slices"
	"strings"
)

// Snapshot has a component for each process, 0 at first. A process updates its own, and scans all.
//
//	Update(v int)
//	Scan() []int // component i is process i's
var Snapshot = builtin(snapshot[byProcess]("snapshot"))

// UnorderedSnapshot is a [Snapshot] whose scans are judged by the values that they hold, in any order
// and with or without zeros. It suits algorithms that hand out components on demand.
var UnorderedSnapshot = builtin(snapshot[anyOrder]("unordered-snapshot"))

// view is the result of a scan.
type view interface {
	~[]int
	canonical() []int
}

func snapshot[V view](name string) *Spec {
	return New(name, []int(nil),
		Relation("Update", func(components []int, process, v int) []Outcome[[]int, None] {
			next := make([]int, max(len(components), process+1))
			copy(next, components)
			next[process] = v
			return []Outcome[[]int, None]{{State: next}}
		}).With(Values()).Alias("write"),
		Query("Scan", func(components []int) V { return V(components).canonical() }).Matching(func(got, want V) bool {
			return slices.Equal(got.canonical(), want.canonical())
		}).Alias("snapshot", "read"),
	)
}

type byProcess []int

// canonical lets the state leave out the processes after the last one that has updated.
func (v byProcess) canonical() []int { return withoutTrailingZeros(v) }

func (v byProcess) String() string {
	var parts []string
	for process, value := range v {
		if value != 0 {
			parts = append(parts, fmt.Sprintf("p%d: %d", process, value))
		}
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

type anyOrder []int

func (v anyOrder) canonical() []int {
	values := slices.DeleteFunc(slices.Clone(v), func(value int) bool { return value == 0 })
	slices.Sort(values)
	return values
}

func withoutTrailingZeros(values []int) []int {
	for len(values) > 0 && values[len(values)-1] == 0 {
		values = values[:len(values)-1]
	}
	return values
}
