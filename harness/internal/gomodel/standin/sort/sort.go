// Package sort stands in for the searches of the standard one, which read only some elements.
package sort

import (
	"cmp"
	"sort"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
	"github.com/interleave/interleave/harness/internal/gomodel/standin/lang"
)

func search[E cmp.Ordered](s []E, x E) int {
	const site = "search.go:0" + codemap.LaterSite + "0 an element of the slice that is searched"
	return sort.Search(len(s), func(i int) bool { return lang.Load(&s[i], site) >= x })
}

// SearchInts is [sort.SearchInts].
func SearchInts(s []int, x int) int { return search(s, x) }

// SearchFloat64s is [sort.SearchFloat64s].
func SearchFloat64s(s []float64, x float64) int { return search(s, x) }

// SearchStrings is [sort.SearchStrings].
func SearchStrings(s []string, x string) int { return search(s, x) }
