package spec

import "fmt"

// ValuedCounter returns the m-valued counter. It counts exactly from 0 to m-1. After m increments it has
// overflowed for good, and a read may return any of those values. The 3-valued counter is built in.
//
//	Increment()
//	Read() int
func ValuedCounter(m int) *Spec {
	s := New(fmt.Sprintf("%d-valued-counter", m), 0,
		Command("Increment", func(count int, _ None) int { return min(count+1, m) }).Alias("inc"),
		Relation("Read", func(count, _ int, _ None) []Outcome[int, int] {
			if count < m {
				return []Outcome[int, int]{{count, count}}
			}
			anything := make([]Outcome[int, int], m)
			for v := range anything {
				anything[v] = Outcome[int, int]{count, v}
			}
			return anything
		}).ReadOnly(),
	)
	if m < 1 {
		s.fail(fmt.Errorf("m is %d: it must be at least 1", m))
	}
	return s
}

var _ = builtin(ValuedCounter(3))
