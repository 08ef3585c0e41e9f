package main

import (
	"encoding/json"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

func init() { commands = append(commands, listCommand) }

// listing is a line of list --json.
type listing struct {
	Version  int             `json:"version"`
	Name     string          `json:"name"`
	Spec     string          `json:"spec"`
	Property string          `json:"property"`
	Verdict  reports.Verdict `json:"verdict"`
	Summary  string          `json:"summary"`
}

func listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the entries of the catalogue",
		Example: "  interleave list\n  interleave list --json",
		Args:    cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "print one JSON object a line")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *asJSON {
			encoder := json.NewEncoder(cmd.OutOrStdout())
			for _, e := range catalog.Entries() {
				if err := encoder.Encode(listing{reports.Version, e.Name, e.Spec.Name(), e.Property, e.Verdict, e.Summary}); err != nil {
					return err
				}
			}
			return nil
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "NAME\tSPEC\tPROPERTY\tVERDICT")
		for _, e := range catalog.Entries() {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", e.Name, e.Spec.Name(), e.Property, e.Verdict)
		}
		return table.Flush()
	}
	return cmd
}
