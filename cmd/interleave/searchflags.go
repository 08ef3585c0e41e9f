package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness"
)

// searchFlags are the flags of the commands that search.
type searchFlags struct {
	cmd                   *cobra.Command
	seed                  uint64
	exhaustive            bool
	executions, workers   int
	processes, operations int
	preemptions           int
	shard                 string
	timeLimit             time.Duration
}

func newSearchFlags(cmd *cobra.Command) *searchFlags {
	f, flags := &searchFlags{cmd: cmd}, cmd.Flags()
	flags.Uint64Var(&f.seed, "seed", 1, "seed of the search; one seed gives one result")
	flags.BoolVar(&f.exhaustive, "exhaustive", false, "search every schedule of every workload up to a bound")
	flags.IntVar(&f.executions, "executions", 0, "budget of the search")
	flags.IntVar(&f.processes, "processes", 0, "most processes that take part")
	flags.IntVar(&f.operations, "operations", 0, "most operations in an exhaustive search")
	flags.IntVar(&f.preemptions, "preemptions", 0, "most preemptions in an exhaustive search (default any number)")
	flags.StringVar(&f.shard, "shard", "", "run part `I/N` of the search")
	flags.IntVar(&f.workers, "jobs", 0, "goroutines that search; the result is the same (default all cores)")
	flags.DurationVar(&f.timeLimit, "time-limit", 0, "give up on a check after this long, as inconclusive")
	return f
}

// options returns the options for the flags that were given. They change the given default bound.
func (f *searchFlags) options(processes, operations int) ([]harness.Option, error) {
	changed := f.cmd.Flags().Changed
	options := []harness.Option{harness.Seed(f.seed), harness.TimeLimit(f.timeLimit)}
	if changed("executions") {
		options = append(options, harness.Executions(f.executions))
	}
	if changed("jobs") {
		options = append(options, harness.Workers(f.workers))
	}
	if changed("processes") {
		processes, options = f.processes, append(options, harness.Processes(f.processes))
	}
	if changed("operations") {
		operations = f.operations
	}
	if changed("preemptions") {
		options = append(options, harness.Preemptions(f.preemptions))
	}
	if f.exhaustive {
		options = append(options, harness.Exhaustive(), harness.Bound(processes, operations))
	} else if changed("operations") || changed("preemptions") {
		return nil, fmt.Errorf("--operations and --preemptions bound an exhaustive search: add --exhaustive")
	}
	if f.shard != "" {
		i, n, err := parseShard(f.shard)
		if err != nil {
			return nil, err
		}
		options = append(options, harness.Shard(i, n))
	}
	return options, nil
}

func parseShard(text string) (i, n int, err error) {
	if _, err := fmt.Sscanf(text+"\n", "%d/%d\n", &i, &n); err != nil || i < 1 || i > n {
		return 0, 0, fmt.Errorf("--shard is %q: write I/N, with I from 1 to N, such as 2/4", text)
	}
	return i, n, nil
}
