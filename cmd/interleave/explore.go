package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
)

func init() {
	commands = append(commands, exploreCommand, debugCommand)
	replayers[verify.ExploreOrigin] = func(cmd *cobra.Command, replay *reports.Replay, _, dir string) (*reports.Result, error) {
		dir, err := folderOfReplay(replay, dir)
		if err != nil {
			return nil, err
		}
		return verify.ReplayExplored(cmd.Context(), dir, replay)
	}
}

func exploreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explore [PACKAGE...]",
		Short: "Search the schedules of existing Go tests, unmodified",
		Long: `Run each Test function many times under the controlled scheduler. A test must not fail, panic, deadlock,
livelock, have a data race, or leave a goroutine blocked for ever, in any schedule. The packages and their
dependencies are instrumented as they are built; none of your files is changed. The go command must be installed.`,
		Example: `  interleave explore ./...
  interleave explore --run TestPool --seed 7 --out out ./pool`,
	}
	var e verify.Exploration
	out, flags := newOutput(cmd), cmd.Flags()
	_ = flags.MarkHidden("porcupine") // a test has no history
	flags.StringVar(&e.Run, "run", "", "search only the tests and subtests that match the `regexp`, as in go test")
	flags.StringVar(&e.Tags, "tags", "", "build `tags`, with commas between them")
	flags.BoolVar(&e.Short, "short", false, "make testing.Short report true")
	flags.Uint64Var(&e.Seed, "seed", 1, "seed of the search; one seed gives one result")
	flags.IntVar(&e.Executions, "executions", 0, "budget of each test (default up to 10,000)")
	flags.BoolVar(&e.Exhaustive, "exhaustive", false, "search every schedule of each test")
	preemptions := flags.Int("preemptions", 0, "most preemptions in an exhaustive search (default any number)")
	flags.DurationVar(&e.TimeLimit, "time-limit", 0, "give up on a test after this long, as inconclusive")
	flags.IntVar(&e.Jobs, "jobs", 0, "tests that are searched at a time (default all cores)")
	flags.BoolVar(&e.Timing, "timing", false, "also look for dependence on timing: let any sleep or timer end too soon")
	flags.BoolVar(&e.WaiveRaces, "waive-races", false, "let the code have data races, and search their interleavings")
	flags.BoolVar(&e.WaiveLeaks, "waive-leaks", false, "let any goroutine be left blocked")
	flags.StringSliceVar(&e.WaiveLeaksIn, "waive-leaks-in", nil, "let goroutines be left blocked in this `function`, such as pool.worker")
	cmd.RunE = func(cmd *cobra.Command, patterns []string) error {
		if flags.Changed("preemptions") {
			e.Preemptions = preemptions
		}
		if err := checkExploration(cmd, &e); err != nil {
			return err
		}
		if err := verify.Explore(cmd.Context(), ".", patterns, e, suitePrinter(out, e.Run == "")); err != nil {
			return err
		}
		return out.finish()
	}
	return cmd
}

func checkExploration(cmd *cobra.Command, e *verify.Exploration) error {
	changed := cmd.Flags().Changed
	switch {
	case changed("executions") && e.Executions < 1:
		return fmt.Errorf("--executions is %d: it must be at least 1", e.Executions)
	case changed("jobs") && e.Jobs < 1:
		return fmt.Errorf("--jobs is %d: it must be at least 1", e.Jobs)
	case e.Preemptions != nil && *e.Preemptions < 0:
		return fmt.Errorf("--preemptions is %d: it must be at least 0", *e.Preemptions)
	case e.Preemptions != nil && !e.Exhaustive:
		return errors.New("--preemptions bounds an exhaustive search: add --exhaustive")
	case e.TimeLimit < 0:
		return fmt.Errorf("--time-limit is %v: it must not be negative", e.TimeLimit)
	case slices.ContainsFunc(e.WaiveLeaksIn, func(name string) bool { return name == "" || strings.HasPrefix(name, "-") }):
		return errors.New("--waive-leaks-in needs the name of a function, such as pool.worker")
	default:
		return nil
	}
}

// suitePrinter heads the results of each package with its path, and gives a pass one line. It leaves out the
// notes on a pass only if it prints a whole suite.
func suitePrinter(out *output, wholeSuite bool) func(*reports.Result) {
	brief, pkg := out.brief, ""
	return func(result *reports.Result) {
		wasBrief := out.brief
		out.brief = brief || result.Verdict == reports.OK && (wholeSuite || len(result.Notes) == 0)
		heading := ""
		if result.Test != nil && result.Test.Package != pkg {
			pkg, heading = result.Test.Package, "# "+result.Test.Package+"\n"
		} else if wasBrief && !out.brief {
			heading = "\n"
		}
		if out.text() {
			_, err := fmt.Fprint(out.cmd.OutOrStdout(), heading)
			out.keep(err)
		}
		out.add(result)
	}
}

func debugCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "debug FILE",
		Short: "Build a test's replay for a debugger",
		Long: `Build the test of a replay file without optimisations, and print the command that runs it under Delve. The replay
runs once, in that one process, so breakpoints and stepping work as usual.`,
		Example: "  interleave debug out/testpool.replay.json",
		Args:    cobra.ExactArgs(1),
	}
	given := cmd.Flags().String("dir", "", "the `folder` of the package, if it is not where the file says")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		replay, err := reports.ReadReplay(args[0])
		if err != nil {
			return err
		}
		dir, err := folderOfReplay(replay, *given)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		binary, arguments, err := verify.BuildForDebugger(cmd.Context(), dir, replay)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		file, err := filepath.Abs(args[0])
		if err != nil {
			return err
		}
		words := append([]string{"env", "INTERLEAVE_REPLAY=" + file, "dlv", "exec", "--wd", dir, binary, "--"}, arguments...)
		for i, word := range words {
			if strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-=./") != "" {
				words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
			}
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(words, " "))
		return err
	}
	return cmd
}
