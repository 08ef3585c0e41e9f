package main

import (
	"cmp"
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
	binary, unconfined := autograderFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if err := grade.Autograder(cmd.Context(), args[0], binary(), *out, *unconfined); err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Upload %s to Gradescope, under Configure Autograder.\n", *out)
		return err
	}
	return cmd
}

// autograderFlags adds the flags of the commands that pack interleave for a platform.
func autograderFlags(cmd *cobra.Command) (binary func() string, unconfined *bool) {
	given := cmd.Flags().String("binary", "", "interleave for linux/amd64, if this `file` is for another system")
	unconfined = cmd.Flags().Bool(unconfinedFlag, false, "have the autograder go on if its container lacks Landlock or seccomp")
	return func() string {
		self, _ := os.Executable() // without it, reading the binary fails and names --binary
		return cmp.Or(*given, self)
	}, unconfined
}
