package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func init() {
	commands = append(commands, verifyCommand)
	replayers[verify.PackageOrigin] = func(cmd *cobra.Command, replay *reports.Replay, _, dir string) (*reports.Result, error) {
		if dir == "" && verify.Downloads(replay) {
			return verify.ReplayPackage(cmd.Context(), "", replay), nil
		}
		dir, err := folderOfReplay(replay, dir)
		if err != nil {
			return nil, err
		}
		return verify.ReplayPackage(cmd.Context(), dir, replay), nil
	}
}

// plainSpecs are the specifications that a plain Go package is most often held to.
var plainSpecs = []string{
	"register", "counter", "queue", "bounded-queue", "stack", "priority-queue", "deque", "set", "map", "cache", "mutex", "rwlock",
	"semaphore", "barrier", "max-register",
}

// verification is a run of the command.
type verification struct {
	cmd       *cobra.Command
	out       *output
	selection verify.Selection
	settings  verify.Search
	keep      string
}

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify [--spec SPEC] TARGET...",
		Short: "Check the types of a plain Go package, unmodified",
		Long: `Check plain Go under the controlled scheduler. TARGET is a folder, or an import path with @version. The
package and its dependencies are instrumented as they are built; none of your files is changed. The go
command must be installed.

Without --spec, each type that can be made is held to itself: concurrent calls, with made-up arguments, must
do what they do in some order when made one at a time. Methods that reach files, the network or other
processes are left out.

With --spec, the object is what New() returns, or what --type or --new describe, and has any of the
specification's methods. SPEC is one of: register, counter, max-register, queue, bounded-queue, stack,
priority-queue, deque, set, map, cache, mutex, rwlock, semaphore, barrier.`,
		Example: `  interleave verify github.com/alphadose/haxmap@v1.4.1
  interleave verify --type Cache --skip Len --out out .
  interleave verify --new 'lru.New[int, int](2)' github.com/hashicorp/golang-lru/v2@v2.0.7
  interleave verify --spec map ./mymap`,
	}
	search, flags := newSearchFlags(cmd), cmd.Flags()
	v := &verification{cmd: cmd, out: newOutput(cmd)}
	flags.Lookup("jobs").Usage = "processes that search; the result is the same (default all cores)"
	name := flags.String("spec", "", "the specification (default the type's own behaviour, one call at a time)")
	calls := flags.Int("calls", 3, "most concurrent calls of one process")
	fill := flags.Int("fill", 0, "most items put in the object beforehand (default some hundreds)")
	flags.StringVar(&v.selection.Type, "type", "", "check only the type of this `name`")
	flags.StringVar(&v.selection.New, "new", "", "a Go `expression` that makes the object, such as 'lru.New[int, int](2)'")
	flags.StringSliceVar(&v.selection.Methods, "methods", nil, "call only the methods with these `names`")
	flags.StringSliceVar(&v.selection.Skip, "skip", nil, "do not call the methods with these `names`")
	flags.StringVar(&v.keep, "keep", "", "write a Go test for each finding to this `file`, whose name ends in _test.go")
	flags.BoolVar(&v.settings.WaiveRaces, "waive-races", false, "let the code have data races, and search their interleavings")
	flags.BoolVar(&v.settings.CheckLeaks, "check-leaks", false, "with --spec, look for goroutines that are left after Close")
	flags.BoolVar(&v.settings.PositiveValues, "positive-values", false, "with --spec, pass no zero, negative or very large values")
	flags.BoolVar(&v.settings.Goroutines, "goroutines", false, "run on real goroutines, without instrumentation")
	flags.BoolVar(&v.settings.Controlled, "controlled", false, "be inconclusive rather than fall back to real goroutines")
	cmd.MarkFlagsMutuallyExclusive("goroutines", "controlled")
	cmd.MarkFlagsMutuallyExclusive("spec", "keep")
	_ = cmd.RegisterFlagCompletionFunc("spec", cobra.FixedCompletions(plainSpecs, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, targets []string) error {
		s := spec.Lookup(*name)
		switch {
		case s == nil && flags.Changed("spec"):
			return unknown("specification", *name, spec.Names(), "use one of "+strings.Join(plainSpecs, ", "))
		case len(targets) == 0:
			return errors.New("name the folder of the package, such as . or ./mymap, or an import path with @version")
		}
		if err := cmp.Or(search.fill(&v.settings), v.checkKeep(targets)); err != nil {
			return err
		}
		v.settings.Calls, v.settings.Fill = search.given("calls", calls), search.given("fill", fill)
		for _, names := range [][]string{v.selection.Methods, v.selection.Skip} {
			for i := range names {
				names[i] = strings.TrimSpace(names[i])
			}
		}
		for _, target := range targets {
			v.check(target, s)
		}
		return v.out.finish()
	}
	return cmd
}

func (v *verification) checkKeep(targets []string) error {
	switch _, err := os.Lstat(v.keep); {
	case v.keep == "":
		return nil
	case !strings.HasSuffix(v.keep, "_test.go"):
		return fmt.Errorf("--keep is %q: name a file that ends in _test.go", v.keep)
	case err == nil:
		return fmt.Errorf("--keep would write over %q: name a new file, or delete that one", v.keep)
	case len(targets) > 1:
		return errors.New("--keep writes the tests of one package: name only one")
	default:
		return nil
	}
}

// check checks a target against the specification, which may be nil.
func (v *verification) check(target string, s *spec.Spec) {
	bar := newProgress(v.cmd.ErrOrStderr())
	show := func(name string, executions int) { bar.show("%s: %d executions", name, executions) }
	if s != nil {
		result := verify.Against(v.cmd.Context(), target, s, v.selection, v.settings, func(executions int) { show(target, executions) })
		bar.clear()
		v.out.add(result)
		return
	}
	findings := verify.Types(v.cmd.Context(), target, v.selection, v.settings, show)
	bar.clear()
	for _, result := range findings.Results {
		v.out.add(result)
	}
	if v.keep == "" {
		return
	}
	switch tests, err := findings.WriteTests(v.keep); {
	case err != nil:
		v.out.keep(err)
	case tests == 0:
		v.cmd.PrintErrf("No finding can be kept as a test, so %q was not written.\n", v.keep)
	default:
		v.cmd.PrintErrf("The tests are in %q. Run them with `interleave test`.\n", v.keep)
	}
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
	settings.Seed, settings.TimeLimit, settings.Workers = f.seed, f.timeLimit, f.workers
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
