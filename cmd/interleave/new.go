package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/grade"
	"github.com/interleave/interleave/spec"
)

func init() { commands = append(commands, newCommand) }

func newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "new SPEC|ASSIGNMENT.toml [DIR]",
		Short: "Start an assignment, or make the handout for one",
		Long: `Given a built-in spec or the folder of your own, write an assignment and its handout to DIR (default homework).
Given an assignment, write just the handout (default handout): a skeleton for each problem, and the way to
check it with the grader's own verdict. Hidden checks are left out, and no file is written over.`,
		Example:   "  interleave new queue\n  interleave new register hw1 --style mem\n  interleave new hw1/assignment.toml for-students",
		Args:      needs(1, 2),
		ValidArgs: spec.Names(),
	}
	style := cmd.Flags().String("style", "", `"plain" Go, or "mem" for an algorithm on base objects (default what suits the spec)`)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var paths []string
		var handout string
		switch what := args[0]; {
		case strings.EqualFold(filepath.Ext(what), ".toml"):
			if *style != "" {
				return errors.New("--style is for a new assignment: set style in the file")
			}
			handout = append(args, "handout")[1]
			paths, err = grade.Handout(cmd.Context(), what, handout)
		case spec.Lookup(what) == nil && !strings.ContainsAny(what, `/\`):
			return unknown("spec", what, spec.Names(), "use one of "+strings.Join(spec.Names(), ", ")+", or a folder such as ./bank")
		default:
			dir := append(args, "homework")[1]
			handout = filepath.Join(dir, "handout")
			paths, err = grade.Starter(cmd.Context(), what, *style, dir)
		}
		if err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n\nGive students %s. In it, they check their work with: interleave grade one assignment.toml .\n",
			strings.Join(paths, "\n"), handout)
		return err
	}
	return cmd
}
