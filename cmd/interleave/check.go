package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness/recorded"
	"github.com/interleave/interleave/harness/recorded/folder"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history/formats"
)

func init() { commands = append(commands, newCheckCommand) }

// standardInput is the file name that stands for standard input.
const standardInput = "-"

// leastMemoryLimit keeps the collector from running all the time under a limit that the runtime alone exceeds.
const leastMemoryLimit = 16 << 20

var checkProperties = []string{"linearizable", "sequential", "quiescent", "regular", "safe", "opaque"}

// checkFlags are the flags of check that are not options as they stand.
type checkFlags struct {
	recorded.Options
	spec, property, format, initial, memory string
	capacity                                int
	histories, fields, statuses             []string
	readings                                formats.Readings
	// folder is the specification, if it is a folder of Go.
	folder *folder.Spec
}

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check --spec SPEC [flags] FILE...",
		Short: "Judge recorded histories",
		Long: `Check judges histories that were recorded from any system, or typed by hand. It reads JSON Lines,
JSON arrays, Jepsen's EDN and logs, CSV, lists of intervals, porcupine's operations as JSON and a
one-line notation, gzipped or not, and tells them apart by their content. The file - is standard input.
A note lists what was ignored; a file that is ambiguous is refused, with the flag that settles it.

Specs: ` + strings.Join(recorded.SpecNames(), ", ") + `; or a folder of Go.`,
		Example: `  interleave check --spec cas-register store/latest/history.edn
  interleave check --spec queue --json runs/*.jsonl
  interleave check --spec register --classes -e 'A:write(1)[ B:read=1 B:read=0 A]'`,
	}
	out, f, flags := newOutput(cmd), &checkFlags{}, cmd.Flags()
	flags.StringVar(&f.spec, "spec", "", "the `name` of the object's specification, or a folder of Go such as ./bank (required)")
	flags.StringVar(&f.property, "property", "", "the `property` to check: "+strings.Join(checkProperties, ", ")+
		" (default linearizable, or opaque for transactions)")
	flags.BoolVar(&f.Classes, "classes", false, "also list every property that the history has")
	flags.StringVar(&f.initial, "initial", "", "the `state` that the object starts in, such as null, 7 or [1,2]")
	flags.IntVar(&f.capacity, "capacity", 0, "how many items a bounded-queue holds")
	flags.StringVar(&f.format, "format", "", "read the files in this `format`: "+strings.Join(formats.Names(), ", "))
	flags.StringArrayVarP(&f.histories, "history", "e", nil, "judge this `text` as if it were a file")
	flags.DurationVar(&f.Timeout, "timeout", recorded.DefaultTimeout, "give up on a history after this long")
	flags.StringVar(&f.memory, "memory", fmt.Sprintf("%dGB", recorded.DefaultMemory>>30), "give up on a history that needs more than this `size`")
	f.addReadings(cmd)
	for flag, choices := range map[string][]string{"spec": recorded.SpecNames(), "property": checkProperties, "format": formats.Names()} {
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // it exists
	}
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		if err := errors.Join(f.resolveRest(), f.resolveReadings()); err != nil {
			return err
		}
		if err := f.resolveSpec(cmd); err != nil {
			return err
		}
		if err := f.checkInputs(files); err != nil {
			return err
		}
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(max(f.Memory, leastMemoryLimit)))
		f.run(cmd, files, out)
		return out.finish()
	}
	return cmd
}

func (f *checkFlags) resolveSpec(cmd *cobra.Command) (err error) {
	listing := "use one of " + strings.Join(recorded.SpecNames(), ", ")
	if f.spec == "" {
		return errors.New("say what the object is with --spec: " + listing)
	}
	f.Spec = recorded.LookupSpec(strings.ToLower(f.spec))
	if info, err := os.Stat(f.spec); f.Spec == nil && err == nil && info.IsDir() {
		return f.buildSpec(cmd)
	} else if f.Spec == nil && strings.ContainsAny(f.spec, `/\.`) {
		return fmt.Errorf("--spec %q is no folder: name the folder of a package that has a variable Spec or a function New", f.spec)
	} else if f.Spec == nil {
		return unknown("spec", f.spec, recorded.SpecNames(), listing)
	}
	if cmd.Flags().Changed("capacity") {
		f.Spec = f.Spec.WithSize(f.capacity)
		if f.Spec.Err() != nil {
			return fmt.Errorf("--capacity: %w", f.Spec.Err())
		}
	}
	if cmd.Flags().Changed("initial") {
		f.Spec, err = recorded.WithInitial(f.Spec, f.initial)
	}
	if err != nil {
		return err
	}
	return f.Validate()
}

func (f *checkFlags) buildSpec(cmd *cobra.Command) (err error) {
	f.folder, err = folder.Build(cmd.Context(), f.spec, f.capacity)
	if err == nil {
		f.folder.Initial, f.folder.Log = f.initial, cmd.ErrOrStderr()
	}
	return err
}

func (f *checkFlags) resolveRest() (err error) {
	f.Property, f.Format = properties.Property(strings.ToLower(f.property)), formats.Format(strings.ToLower(f.format))
	switch {
	case f.Property == "atomic":
		f.Property = properties.Linearizable
	case f.Property != "" && !slices.Contains(checkProperties, string(f.Property)):
		return unknown("property", f.property, checkProperties, "use one of "+strings.Join(checkProperties, ", "))
	}
	switch {
	case f.Format == "jsonl":
		f.Format = formats.JSON
	case f.Format != "" && !slices.Contains(formats.Names(), string(f.Format)):
		return unknown("format", f.format, formats.Names(), "use one of "+strings.Join(formats.Names(), ", "))
	}
	if f.Timeout <= 0 {
		return errors.New("--timeout must be more than 0, as in --timeout 10m")
	}
	f.Memory, err = parseSize(f.memory)
	return err
}

// parseSize reads a size such as 500MB or 4g. A bare number counts megabytes.
func parseSize(text string) (int64, error) {
	number := strings.TrimRight(strings.ToLower(text), "kmgtib ")
	unit := strings.TrimSpace(strings.ToLower(text)[len(number):])
	shift, known := map[string]int{"": 20, "k": 10, "m": 20, "g": 30, "t": 40}[strings.TrimSuffix(strings.TrimSuffix(unit, "ib"), "b")]
	size, err := strconv.ParseFloat(number, 64)
	size *= float64(int64(1) << shift)
	if err != nil || !known || unit == "b" || !(size >= 1 && size < 1<<62) {
		return 0, fmt.Errorf("--memory cannot be %.40q: write it like 500MB or 4GB", text)
	}
	return int64(size), nil
}

func (f *checkFlags) checkInputs(files []string) error {
	if len(files)+len(f.histories) == 0 {
		return errors.New("there is nothing to check: name a file, or - for standard input, or type a history after -e")
	}
	if first := slices.Index(files, standardInput); first >= 0 && slices.Contains(files[first+1:], standardInput) {
		return errors.New("standard input can be read only once: give - just once")
	}
	return nil
}

func (f *checkFlags) run(cmd *cobra.Command, files []string, out *output) {
	progress, ctx := newProgress(cmd.ErrOrStderr()), cmd.Context()
	add := func(result *reports.Result) {
		progress.clear()
		if result.Verdict == reports.Error && !out.text() {
			cmd.PrintErr(reports.Text(result, reports.TextOptions{Brief: true}))
		}
		out.add(result)
	}
	check, checkFile := recorded.Check, recorded.CheckFile
	if f.folder != nil {
		check, checkFile = f.folder.Check, f.folder.CheckFile
	}
	for _, text := range f.histories {
		add(check(ctx, text, strings.NewReader(text), f.Options))
	}
	for _, file := range files {
		f.Progress = func(status string) { progress.show("%s  %q", status, file) }
		if file == standardInput {
			add(check(ctx, file, cmd.InOrStdin(), f.Options))
		} else {
			add(checkFile(ctx, file, f.Options))
		}
	}
}
