// Command measure checks each mutant of each reference algorithm, exhaustively and with the default
// settings. The command mutation runs it, with the algorithms rewritten. Arguments are prefixes of the
// entries' names.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/interleave/interleave/cmd/internal/mutation/mutant"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

// The exhaustive search goes one operation beyond the entry's own bound, as far as this budget allows.
const exhaustiveBudget = 300_000

// target is the percentage of wrong mutants that must be caught.
const target = 99

func main() {
	ctx := context.Background()
	var mutants, wrong, caught, onlyDefault, invalid int
	byProperty := map[string]int{}
	for _, e := range catalog.Entries() {
		named := func(prefix string) bool { return strings.HasPrefix(e.Name, prefix) }
		if e.Verdict != reports.OK || len(os.Args) > 1 && !slices.ContainsFunc(os.Args[1:], named) {
			continue
		}
		mutant.Active = ""
		var original *reports.Result
		switches := mutant.Reached(func() { original = e.Run(ctx, harness.Workers(1)) })
		if original.Verdict != reports.OK {
			log.Fatalf("with no switch on, %s", reports.Text(original, reports.TextOptions{}))
		}
		for _, mutant.Active = range switches {
			mutants++
			sampled := e.Run(ctx)
			exhausted := e.Run(ctx, harness.Exhaustive(), harness.Bound(e.Processes, e.Operations+1), harness.Executions(exhaustiveBudget))
			switch found := sampled.Verdict == reports.Violation; {
			case exhausted.Verdict == reports.Violation && found:
				wrong, caught = wrong+1, caught+1
				byProperty[sampled.Property]++
			case exhausted.Verdict == reports.Violation:
				wrong++
				c := exhausted.Counterexample
				fmt.Printf("survived: %s, %s (%s, %d/%d)\n", e.Name, mutant.Active, exhausted.Property, c.Processes, c.Operations)
			case found:
				onlyDefault++
			case sampled.Verdict == reports.Error:
				invalid++
			}
		}
	}
	fmt.Printf("%d mutants; %d are errors, and %d were caught only by the default search\n", mutants, invalid, onlyDefault)
	fmt.Printf("%d are wrong by exhaustive search, and the default search caught %d of them (%.1f%%)\n",
		wrong, caught, 100*float64(caught)/float64(wrong))
	fmt.Println("caught, by property:", byProperty)
	if wrong == 0 || caught*100 < wrong*target {
		os.Exit(1)
	}
}
