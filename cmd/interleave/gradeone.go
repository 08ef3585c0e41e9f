package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/grade"
	"github.com/interleave/interleave/reports"
)

func gradeOneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "one ASSIGNMENT.toml SUBMISSION",
		Short: "Grade one student's work, as the grader of the class would",
		Long: `Grade one folder, archive or Go file, and show why each point was lost. Hidden checks are not shown.
The status is 0 if all that is shown passed, 1 if something did not, and 3 if something is undecided.`,
		Example: "  interleave grade one assignment.toml .\n  interleave grade one assignment.toml handin.tar --autolab",
		Args:    needs(2, 2),
	}
	flags := newGradeFlags(cmd)
	cmd.Flags().StringVar(&flags.Out, "out", "feedback", "write the page, the replays and junit.xml to this `folder`")
	cmd.Flags().StringVar(&flags.Gradescope, "gradescope", "", "keep Gradescope's results in this `file`, from the start")
	cmd.Flags().StringVar(&flags.Problem, "problem", "", "grade only the problem of this `name`")
	autolab := cmd.Flags().Bool("autolab", false, "end with Autolab's line of scores")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var report *grade.Report
		if err := flags.run(func(ctx context.Context, o grade.Options) error {
			report, err = grade.One(ctx, args[0], args[1], o)
			return err
		}); err != nil {
			return err
		}
		if *autolab {
			report.Text += report.Autolab
		}
		if _, err := io.WriteString(cmd.OutOrStdout(), report.Text); err != nil {
			return err
		}
		for _, result := range report.Results {
			if result.Verdict == reports.Inconclusive {
				return undecided
			} else if result.Verdict != reports.OK {
				err = pointsLost
			}
		}
		return err
	}
	return cmd
}
