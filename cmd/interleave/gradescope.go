package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/grade"
)

func gradescopeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "gradescope ASSIGNMENT.toml",
		Short:   "Build the autograder for Gradescope",
		Long:    "Write the zip file to upload under Configure Autograder. It holds the assignment and this command.",
		Example: "  interleave grade gradescope assignment.toml --out autograder.zip",
		Args:    needs(1, 1),
	}
	out := cmd.Flags().String("out", "autograder.zip", "the `file` to write")
	binary := cmd.Flags().String("binary", "", "interleave for linux/amd64, if this `file` is for another system")
	unconfined := cmd.Flags().Bool(unconfinedFlag, false, "have the autograder go on if its container lacks Landlock or seccomp")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *binary == "" {
			if *binary, err = os.Executable(); err != nil {
				return err
			}
		}
		if err := grade.Autograder(cmd.Context(), args[0], *binary, *out, *unconfined); err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Upload %s to Gradescope, under Configure Autograder.\n", *out)
		return err
	}
	return cmd
}
