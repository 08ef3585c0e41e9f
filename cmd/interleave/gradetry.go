package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/grade"
)

func gradeTryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "try ASSIGNMENT.toml SOLUTIONS",
		Short: "Try an assignment on reference and broken solutions",
		Long: `Grade your own solutions, a folder each. Those whose names begin with "reference" must earn every point.
All others are broken, and must lose points on each problem that they answer. The status is 1 if there is a warning.`,
		Example: "  interleave grade try assignment.toml solutions",
		Args:    needs(2, 2),
	}
	flags := newGradeFlags(cmd)
	seeds := cmd.Flags().Int("seeds", 3, "seeds to try, so that a lucky one shows")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *seeds < 1 {
			return fmt.Errorf("--seeds is %d: it must be at least 1", *seeds)
		}
		var trials []grade.Trial
		if err := flags.run(func(ctx context.Context, o grade.Options) error {
			trials, err = grade.Try(ctx, args[0], args[1], *seeds, o)
			return err
		}); err != nil {
			return err
		}
		rows, warnings := "PROBLEM\tSOLUTION\tPOINTS\tFAULTS\n", ""
		for _, t := range trials {
			if t.Solution != "" {
				rows += strings.Join([]string{t.Problem, t.Solution, t.Points, cmp.Or(t.Faults, "none")}, "\t") + "\n"
			}
			if t.Warning != "" {
				warnings += fmt.Sprintf("warning: %s: %s\n", strings.TrimPrefix(t.Solution+"/"+t.Problem, "/"), t.Warning)
			}
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		_, err = fmt.Fprint(table, rows)
		if err := cmp.Or(err, table.Flush()); err != nil || warnings == "" {
			return err
		}
		cmd.PrintErr(warnings)
		return pointsLost
	}
	return cmd
}
