package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

func init() { commands = append(commands, runCommand) }

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [NAME...]",
		Short: "Check entries of the catalogue",
		Long: `Check entries of the catalogue, and show why the broken ones are wrong. A name may be an entry's or
a whole family's; with none, all entries run, and the report is a table with two of the counterexamples.
The status is 0 if each got its catalogued verdict.`,
		Example: `  interleave run
  interleave run queue/reserve-then-store --out out
  interleave run splitter --exhaustive`,
		ValidArgs: entryNames(),
	}
	search, out := newSearchFlags(cmd), newOutput(cmd)
	proof := newProofFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		entries, err := selectEntries(names)
		if err != nil {
			return err
		}
		overview := len(names) == 0 && out.text() && !out.brief
		out.quiet = overview
		bar, asCatalogued := newProgress(cmd.ErrOrStderr()), 0
		for i, entry := range entries {
			options, err := search.options(entry.Processes, entry.Operations)
			if err != nil {
				return err
			}
			options = append(options, proof.options()...)
			result := entry.Run(cmd.Context(), append(options, harness.OnProgress(func(executions int) {
				bar.show("%d/%d %s: %d executions", i+1, len(entries), entry.Name, executions)
			}))...)
			bar.clear()
			out.add(result)
			if result.Verdict == result.Expected {
				asCatalogued++
			}
			// Scripts get a line for every name; a person who has pressed Ctrl-C wants no more.
			if result.Verdict == reports.Inconclusive && cmd.Context().Err() != nil && out.text() {
				fmt.Fprintf(cmd.OutOrStdout(), "Interrupted, with %d more entries not run.\n", len(entries)-i-1)
				break
			}
		}
		if overview {
			out.keep(writeOverview(cmd.OutOrStdout(), out.results, out.color()))
		}
		if len(entries) > 1 && out.text() {
			fmt.Fprintf(cmd.OutOrStdout(), "%d of %d entries got their catalogued verdict.\n", asCatalogued, len(entries))
		}
		if overview {
			fmt.Fprint(cmd.OutOrStdout(), howToSeeMore)
		}
		return out.finish()
	}
	return cmd
}

func entryNames() (names []string) {
	for _, entry := range catalog.Entries() {
		names = append(names, entry.Name)
	}
	return names
}

func selectEntries(names []string) (selected []catalog.Entry, err error) {
	if len(names) == 0 {
		return catalog.Entries(), nil
	}
	for _, name := range names {
		matching := slices.DeleteFunc(catalog.Entries(), func(entry catalog.Entry) bool {
			return entry.Name != name && !strings.HasPrefix(entry.Name, strings.TrimSuffix(name, "/")+"/")
		})
		if len(matching) == 0 {
			return nil, unknown("entry", name, entryNames(), "interleave list shows them")
		}
		selected = append(selected, matching...)
	}
	return selected, nil
}
