package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/grade"
	"github.com/interleave/interleave/reports"
)

func init() {
	commands = append(commands, gradeCommand)
	replayers[grade.OriginKind] = func(cmd *cobra.Command, replay *reports.Replay, _, dir string) (*reports.Result, error) {
		return grade.Replay(cmd.Context(), replay, cmp.Or(dir, "."))
	}
}

// The exit statuses of grading that are not errors.
const (
	pointsLost = exitStatus(1)
	undecided  = exitStatus(3)
)

// gradeFlags are the flags of the commands that run submissions.
type gradeFlags struct {
	grade.Options
	cmd *cobra.Command
}

const unconfinedFlag, unconfinedUsage = "allow-unconfined", "go on where Landlock or seccomp is missing, as on macOS and Windows"

func newGradeFlags(cmd *cobra.Command) *gradeFlags {
	f := &gradeFlags{cmd: cmd}
	cmd.Flags().IntVar(&f.Jobs, "jobs", 0, "submissions to grade at once; the marks are the same (default all cores)")
	cmd.Flags().BoolVar(&f.AllowUnconfined, unconfinedFlag, false, unconfinedUsage)
	return f
}

// run does some grading under a progress bar.
func (f *gradeFlags) run(work func(context.Context, grade.Options) error) error {
	if f.Jobs < 0 {
		return fmt.Errorf("--jobs is %d: it must be at least 1", f.Jobs)
	}
	bar := newProgress(f.cmd.ErrOrStderr())
	f.Progress = func(done, total int) {
		const width = 40
		filled := width * done / max(1, total)
		bar.show("[%s%s] %d of %d answers", strings.Repeat("#", filled), strings.Repeat("-", width-filled), done, total)
	}
	err := work(f.cmd.Context(), f.Options)
	bar.clear()
	if errors.Is(err, context.Canceled) {
		f.cmd.PrintErrln("Grading was interrupted. Run the same command again to finish it.")
		return undecided
	}
	return err
}

// needs checks the number of arguments, and says which they are.
func needs(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("write %s %s: see --help", cmd.Parent().CommandPath(), cmd.Use)
		}
		return nil
	}
}

func gradeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grade ASSIGNMENT.toml SUBMISSIONS --out DIR",
		Short: "Grade a class",
		Long: `Grade a folder with a folder for each student, a zip file of one, or a download from Canvas or Moodle.
DIR gets grades.csv, index.html, the platforms' import files, and feedback with replays for each student.

A run that was cut short resumes, and unchanged submissions are not graded again. The status is 0 if grading
ran. Where the grader could not decide, the mark is empty and the reason is printed.`,
		Example: `  interleave grade assignment.toml submissions.zip --out marks
  interleave grade assignment.toml submissions --shard 2/4 --out marks`,
		Args: needs(2, 2),
	}
	cmd.AddCommand(gradeOneCommand(), gradeTryCommand(), gradeMergeCommand(), gradescopeCommand(), autolabCommand())
	flags := newGradeFlags(cmd)
	cmd.Flags().StringVar(&flags.Out, "out", "", "write the marks and the feedback to this `folder`")
	cmd.Flags().StringVar(&flags.Platform, "platform", "", "how to read the download's `names`: canvas, canvas-anonymous, moodle, moodle-groups or plain")
	cmd.Flags().StringVar(&flags.Worksheet, "worksheet", "", "Moodle's grading worksheet, a `file` that says who is in each group")
	shard := cmd.Flags().String("shard", "", "grade part `I/N` of the class; grade merge joins the parts")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *shard != "" {
			if flags.Shard, flags.Shards, err = parseShard(*shard); err != nil {
				return err
			}
		}
		var summary *grade.Summary
		if err := flags.run(func(ctx context.Context, o grade.Options) error {
			summary, err = grade.Class(ctx, args[0], args[1], o)
			return err
		}); err != nil {
			return err
		}
		return printSummary(cmd, summary, fmt.Sprintf(" Answers run: %d. Known from an earlier run: %d.", summary.Examined, summary.Reused))
	}
	return cmd
}

func printSummary(cmd *cobra.Command, s *grade.Summary, work string) error {
	for _, line := range s.Attention {
		cmd.PrintErrln("warning:", line)
	}
	if s.Undecided > 0 {
		cmd.PrintErrf("warning: THE TOTAL IS EMPTY FOR %d OF THE STUDENTS. Settle those before you upload the marks.\n", s.Undecided)
	}
	where := "The shard is in " + s.File + ". When all are done, run interleave grade merge."
	if filepath.Ext(s.File) == ".csv" {
		where = "The marks are in " + s.File + ", and the class page is index.html beside it."
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "Students: %d.%s\n%s\n", s.Students, work, where)
	return err
}

func gradeMergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge [SHARDS...] --out DIR",
		Short: "Join the shards of a class",
		Long: `Write what grade would have for the whole class, from the folders that grade --shard wrote to.
With none named, the shards are in DIR itself. A shard that is missing, or from another assignment, is an error.`,
		Example: "  interleave grade merge --out marks\n  interleave grade merge part-1 part-2 --out marks",
	}
	out := cmd.Flags().String("out", "", "write the marks and the feedback to this `folder`")
	cmd.RunE = func(cmd *cobra.Command, sources []string) error {
		if len(sources) == 0 {
			sources = []string{cmp.Or(*out, ".")}
		}
		summary, err := grade.Merge(*out, sources...)
		if err != nil {
			return err
		}
		return printSummary(cmd, summary, "")
	}
	return cmd
}
