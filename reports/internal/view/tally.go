package view

import (
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
)

// Tally counts the results by verdict, as in "23 ok, 2 violations", and says whether catalogue
// entries got theirs.
func Tally(results []*Report) string {
	seen, catalogued, unexpected := map[string]int{}, 0, 0
	for _, r := range results {
		seen[r.Verdict]++
		if r.Unexpected {
			unexpected++
		} else if r.Catalogue != "" {
			catalogued++
		}
	}
	var parts []string
	for _, v := range []string{OK, Violation, Inconclusive, Error} {
		if n := seen[v]; n > 0 && (v == Violation || v == Error) {
			parts = append(parts, plain.Count(n, v))
		} else if n > 0 {
			parts = append(parts, plain.Grouped(n)+" "+v)
		}
	}
	switch s := strings.Join(parts, ", "); {
	case len(results) == 0:
		return "no results"
	case unexpected > 0:
		return s + "; " + plain.Grouped(unexpected) + " NOT as catalogued"
	case catalogued == len(results):
		return s + "; all as catalogued"
	default:
		return s
	}
}
