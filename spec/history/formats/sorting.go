package formats

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// sortOps puts operations in the order of their calls, then of the second key, and then as they were. They
// are large, so it moves each just once.
func sortOps(ops []history.Op, second func(*history.Op) int64) {
	from := sortedPlaces(ops, second)
	var cycle []int32
	for start := range from {
		// To list the cycle first lets the processor fetch several operations at once.
		cycle = cycle[:0]
		for at := int32(start); from[at] != at; {
			cycle = append(cycle, at)
			next := from[at]
			from[at], at = at, next
		}
		if len(cycle) == 0 {
			continue
		}
		first := ops[start]
		for i, at := range cycle[1:] {
			ops[cycle[i]] = ops[at]
		}
		ops[cycle[len(cycle)-1]] = first
	}
}

// sortedPlaces sorts plain integers, each a place below as much of a call as fits, and then those that tie.
func sortedPlaces(ops []history.Op, second func(*history.Op) int64) []int32 {
	keys, places := make([]uint64, len(ops)), make([]int32, len(ops))
	earliest, latest := uint64(history.Never), uint64(0)
	for i := range ops {
		keys[i] = uint64(ops[i].Call)
		earliest, latest = min(earliest, keys[i]), max(latest, keys[i])
	}
	placeBits := bits.Len(uint(len(ops)))
	dropped := max(0, bits.Len64(latest-earliest)+placeBits-64)
	for i := range keys {
		keys[i] = (keys[i]-earliest)>>dropped<<placeBits | uint64(i)
	}
	slices.Sort(keys)
	for start, end := 0, 0; start < len(keys); start = end {
		for ; end < len(keys) && keys[end]>>placeBits == keys[start]>>placeBits; end++ {
			places[end] = int32(keys[end] & (1<<placeBits - 1))
		}
		if end-start > 1 {
			slices.SortFunc(places[start:end], func(a, b int32) int {
				return cmp.Or(cmp.Compare(ops[a].Call, ops[b].Call), cmp.Compare(second(&ops[a]), second(&ops[b])), cmp.Compare(a, b))
			})
		}
	}
	return places
}
