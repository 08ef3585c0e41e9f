package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

func init() {
	commands = append(commands, replayCommand)
	replayers[catalog.OriginKind] = replayEntry
}

// A replayer finds the code of one kind of origin, and repeats the replay that was read from path.
// If dir is not empty, the code is there and not where the file says.
type replayer func(cmd *cobra.Command, replay *reports.Replay, path, dir string) (*reports.Result, error)

// replayers holds the replayer of each kind of origin. Each command that writes replays adds its own.
var replayers = map[string]replayer{}

func replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Repeat a violation from its replay file",
		Long: `Repeat a violation, step by step, from its replay file. The status is 1 if the violation shows again.
If the code has changed, the report says at which step the replay diverged, and the status is 3.`,
		Example: "  interleave replay out/queue-reserve-then-store.replay.json",
		Args:    cobra.ExactArgs(1),
	}
	out := newOutput(cmd)
	dir := cmd.Flags().String("dir", "", "the `folder` of the package, if it is not where the file says")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		replay, err := reports.ReadReplay(args[0])
		if err != nil {
			return err
		}
		repeat := replayers[replay.Origin.Kind]
		if repeat == nil {
			return fmt.Errorf("%s: origin %q does not say where the code is: pass the file to harness.Replay in Go",
				args[0], replay.Origin.Kind)
		}
		result, err := repeat(cmd, replay, args[0], *dir)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		out.add(result)
		return out.finish()
	}
	return cmd
}

func replayEntry(cmd *cobra.Command, replay *reports.Replay, _, _ string) (*reports.Result, error) {
	entry, ok := catalog.Lookup(replay.Name)
	if !ok {
		return nil, unknown("entry", replay.Name, entryNames(), "interleave list shows them")
	}
	return entry.Replay(cmd.Context(), replay), nil
}
