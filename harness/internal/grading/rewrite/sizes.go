package rewrite

import (
	"go/constant"
	"go/types"
	"maps"
	"slices"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// sizesIn returns the constants that could be a capacity, and the ranges of the small integer types in use.
func sizesIn(packages []*instrument.Package) []int {
	const least, most = 4, 5000 // ordinary workloads pass the first, and none could the second
	sizes := map[int]bool{}
	for _, p := range packages {
		for _, typed := range p.Info.Types {
			if typed.Value != nil {
				n, exact := constant.Int64Val(constant.ToInt(typed.Value))
				if exact && least <= n && n <= most {
					sizes[int(n)] = true
				}
			}
			if typed.Type == nil {
				continue
			}
			if basic, ok := typed.Type.Underlying().(*types.Basic); ok && ranges[basic.Kind()] > 0 {
				sizes[ranges[basic.Kind()]] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(sizes))
}

var ranges = map[types.BasicKind]int{types.Int8: 128, types.Uint8: 256}
