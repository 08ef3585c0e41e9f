package decide

import (
	"maps"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec/history"
)

// numbering numbers values from 0.
type numbering struct {
	count int32
	// small has the number, plus one, of each integer from 0 up. Most histories hold nothing else.
	small    []int32
	integers map[int]int32
	others   map[history.Value]int32
}

func newNumbering(steps []plan.Step, object semantics.Container, inOrder bool) *numbering {
	n := &numbering{small: make([]int32, 2*len(steps)), integers: map[int]int32{}, others: map[history.Value]int32{}}
	if inOrder {
		all := map[history.Value]bool{}
		for _, v := range object.Initial {
			all[v] = true
		}
		for i := range steps {
			if u := object.Use(&steps[i]); u.HasValue {
				all[u.Value] = true
			}
		}
		for _, v := range slices.SortedFunc(maps.Keys(all), history.Value.Compare) {
			n.of(v)
		}
	}
	return n
}

func (n *numbering) of(v history.Value) int32 {
	switch i := v.Int(); {
	case v.Kind() != history.KindInt:
		return numberIn(n.others, v, &n.count)
	case i < 0 || i >= len(n.small):
		return numberIn(n.integers, i, &n.count)
	default:
		if n.small[i] == 0 {
			n.count++
			n.small[i] = n.count
		}
		return n.small[i] - 1
	}
}

func numberIn[K comparable](numbers map[K]int32, key K, count *int32) int32 {
	number, known := numbers[key]
	if !known {
		number, numbers[key] = *count, *count
		*count++
	}
	return number
}
