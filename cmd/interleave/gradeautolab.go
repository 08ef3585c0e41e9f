package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/grade"
)

func autolabCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "autolab ASSIGNMENT.toml",
		Short:   "Write the image recipe and the autograder for Autolab",
		Long:    "Write a Dockerfile for an image in which grading needs no network, with autograde-Makefile and autograde.tar.",
		Example: "  interleave grade autolab assignment.toml --out autolab",
		Args:    needs(1, 1),
	}
	out := cmd.Flags().String("out", "autolab", "the `folder` to write")
	binary, unconfined := autograderFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if _, err := grade.AutolabImage(cmd.Context(), args[0], binary(), *out, *unconfined); err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Build the image from %s on Tango's machine, and give Autolab's autograder its name,\n"+
			"the files autograde-Makefile and autograde.tar, and a time-out of 600 seconds.\n", *out)
		return err
	}
	return cmd
}
