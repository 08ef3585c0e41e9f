package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
)

func init() {
	commands = append(commands, testCommand)
	replayers[verify.TestOrigin] = func(cmd *cobra.Command, replay *reports.Replay, path, dir string) (*reports.Result, error) {
		dir, err := folderOfReplay(replay, dir)
		if err != nil {
			return nil, err
		}
		return verify.ReplayTest(cmd.Context(), dir, path, replay)
	}
}

// folderOfReplay returns the folder that --dir gave, or else the one in the replay.
func folderOfReplay(replay *reports.Replay, given string) (string, error) {
	dir := cmp.Or(given, replay.Origin.Dir)
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return "", fmt.Errorf("the package is not in %q: name its folder with --dir", dir)
	}
	return dir, nil
}

func testCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test [go test arguments]",
		Short: "Run your own Go tests, instrumented",
		Long: `Run go test on instrumented code, so that checks of a harness.Object run under the controlled scheduler.
All other tests run as they always do. The arguments are those of go test, the flags for coverage aside.

The status is 0 if the tests pass, 2 if they cannot be built or a check is set up wrongly, 3 if checks were
inconclusive and none found a violation, and otherwise 1.`,
		Example:            "  interleave test ./...\n  interleave test -run Property -v .",
		DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 && slices.Contains([]string{"-h", "-help", "--help"}, args[0]) {
				return cmd.Help()
			}
			results, passed, err := verify.Tests(cmd.Context(), ".", args, cmd.OutOrStdout(), cmd.ErrOrStderr())
			if err != nil || passed {
				return err
			}
			return exitStatus(cmp.Or(reports.ExitStatus(results), 1))
		},
	}
}
