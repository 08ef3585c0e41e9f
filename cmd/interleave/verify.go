package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func init() {
	commands = append(commands, verifyCommand)
	replayers[verify.PackageOrigin] = func(cmd *cobra.Command, replay *reports.Replay, _, dir string) (*reports.Result, error) {
		dir, err := folderOfReplay(replay, dir)
		if err != nil {
			return nil, err
		}
		return verify.ReplayPackage(cmd.Context(), dir, replay), nil
	}
}

// plainSpecs are the specifications that a plain Go package is most often held to.
var plainSpecs = []string{"register", "counter", "queue", "bounded-queue", "stack", "priority-queue", "set", "map", "mutex"}

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify --spec SPEC DIR...",
		Short: "Check a plain Go package, unmodified",
		Long: `Check a plain Go package under the controlled scheduler. The package exports New(), which returns a value
with any of the specification's methods. It and its dependencies are instrumented as they are built; none of
your files is changed. The go command must be installed.

SPEC is one of: ` + strings.Join(plainSpecs, ", ") + ".",
		Example: `  interleave verify --spec map ./mymap
  interleave verify --spec queue --seed 7 --out out .`,
	}
	search, out, flags := newSearchFlags(cmd), newOutput(cmd), cmd.Flags()
	_ = flags.MarkHidden("jobs") // package variables are shared, so one goroutine searches
	name := flags.String("spec", "", "the specification")
	calls := flags.Int("calls", 3, "most concurrent calls of one process")
	fill := flags.Int("fill", 0, "most items put in the object beforehand (default some hundreds)")
	var settings verify.Search
	flags.BoolVar(&settings.WaiveRaces, "waive-races", false, "let the code have data races, and search their interleavings")
	flags.BoolVar(&settings.Goroutines, "goroutines", false, "run on real goroutines, without instrumentation")
	flags.BoolVar(&settings.Controlled, "controlled", false, "be inconclusive rather than fall back to real goroutines")
	cmd.MarkFlagsMutuallyExclusive("goroutines", "controlled")
	_ = cmd.RegisterFlagCompletionFunc("spec", cobra.FixedCompletions(plainSpecs, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, dirs []string) error {
		s, listing := spec.Lookup(*name), "use one of "+strings.Join(plainSpecs, ", ")
		switch {
		case *name == "":
			return errors.New("--spec is missing: " + listing)
		case s == nil:
			return unknown("specification", *name, spec.Names(), listing)
		case len(dirs) == 0:
			return errors.New("name the folder of the package, such as . or ./mymap")
		}
		if err := search.fill(&settings); err != nil {
			return err
		}
		settings.Calls, settings.Fill = search.given("calls", calls), search.given("fill", fill)
		bar := newProgress(cmd.ErrOrStderr())
		for _, dir := range dirs {
			result := verify.Package(cmd.Context(), dir, s, settings, func(executions int) {
				bar.show("%s: %d executions", dir, executions)
			})
			bar.clear()
			out.add(result)
		}
		return out.finish()
	}
	return cmd
}

// given returns the value of a flag, or nil if it was not given.
func (f *searchFlags) given(name string, value *int) *int {
	if !f.cmd.Flags().Changed(name) {
		return nil
	}
	return value
}

// fill puts the flags in the form in which they go to another process.
func (f *searchFlags) fill(settings *verify.Search) error {
	const processes, operations = 3, 3
	if _, err := f.options(processes, operations); err != nil {
		return err
	}
	settings.Seed, settings.TimeLimit = f.seed, f.timeLimit
	settings.Executions = f.given("executions", &f.executions)
	settings.Processes = f.given("processes", &f.processes)
	settings.Preemptions = f.given("preemptions", &f.preemptions)
	if f.exhaustive {
		settings.Bound = &[2]int{*cmp.Or(settings.Processes, new(processes)), *cmp.Or(f.given("operations", &f.operations), new(operations))}
	}
	if i, n, err := parseShard(f.shard); err == nil {
		settings.Shard = &[2]int{i, n}
	}
	return nil
}
