package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// unknown returns the error for a name that is not among those known, with the near ones.
func unknown(what, name string, known []string, listing string) error {
	const mostShown = 5
	typed := strings.ToLower(fmt.Sprintf("%.100s", name))
	distance := func(candidate string) int {
		if typed != "" && strings.Contains(candidate, typed) {
			return 1
		}
		_, short, _ := strings.Cut(candidate, "/")
		return min(levenshtein.ComputeDistance(typed, candidate), levenshtein.ComputeDistance(typed, cmp.Or(short, candidate)))
	}
	near := slices.DeleteFunc(slices.Clone(known), func(candidate string) bool {
		return distance(candidate) > max(2, len(typed)/4)
	})
	if len(near) == 0 {
		return fmt.Errorf("there is no %s called %.100q: %s", what, name, listing)
	}
	slices.SortStableFunc(near, func(a, b string) int { return distance(a) - distance(b) })
	return fmt.Errorf("there is no %s called %.100q. Did you mean %s?", what, name,
		strings.Join(near[:min(len(near), mostShown)], ", "))
}
