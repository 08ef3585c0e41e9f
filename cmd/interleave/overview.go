package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/interleave/interleave/reports"
)

// featured are the entries whose counterexamples a newcomer sees first.
var featured = []string{"register/zero-clearing-writer", "register/timestamp-two-readers"}

const howToSeeMore = `
To see any other:
  interleave list                            names the entries
  interleave run queue/reserve-then-store    shows one entry, and "run queue" a family
  interleave run --out out                   writes pages that step through them all
`

// writeOverview shows a run of the whole catalogue: the featured counterexamples, a line for each entry that did
// not get its verdict, and last, where a terminal leaves it in sight, the table.
func writeOverview(w io.Writer, results []*reports.Result, color bool) error {
	var shown, unexpected strings.Builder
	for _, r := range results {
		if r.Verdict != r.Expected {
			unexpected.WriteString(reports.Text(r, reports.TextOptions{Color: color, Brief: true}))
		} else if slices.Contains(featured, r.Name) {
			shown.WriteString(reports.Text(r, reports.TextOptions{Color: color}) + "\n")
		}
	}
	if unexpected.Len() > 0 {
		unexpected.WriteString("\n")
	}
	_, err := fmt.Fprint(w, shown.String(), unexpected.String(), familyTable(results), "\n")
	return err
}

// A family counts the verdicts of the entries whose names begin alike.
type family struct {
	name                  string
	verdicts              map[reports.Verdict]int
	entries, asCatalogued int
}

// families are in the order of their first entries.
func families(results []*reports.Result) (all []*family) {
	byName := map[string]*family{}
	for _, r := range results {
		name, _, _ := strings.Cut(r.Name, "/")
		f := byName[name]
		if f == nil {
			f = &family{name: name, verdicts: map[reports.Verdict]int{}}
			byName[name], all = f, append(all, f)
		}
		f.entries++
		f.verdicts[r.Verdict]++
		if r.Verdict == r.Expected {
			f.asCatalogued++
		}
	}
	return all
}

func familyTable(results []*reports.Result) string {
	columns := []reports.Verdict{reports.OK, reports.Violation}
	for _, rare := range []reports.Verdict{reports.Inconclusive, reports.Error} {
		if slices.ContainsFunc(results, func(r *reports.Result) bool { return r.Verdict == rare }) {
			columns = append(columns, rare)
		}
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "FAMILY\t")
	for _, verdict := range columns {
		fmt.Fprintf(table, "%s\t", strings.ToUpper(string(verdict)))
	}
	fmt.Fprintln(table, "AS CATALOGUED")
	for _, f := range families(results) {
		fmt.Fprintf(table, "%s\t", f.name)
		for _, verdict := range columns {
			fmt.Fprintf(table, "%d\t", f.verdicts[verdict])
		}
		fmt.Fprintf(table, "%d of %d\n", f.asCatalogued, f.entries)
	}
	_ = table.Flush() // a Builder does not fail
	return text.String()
}
