package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/interleave/interleave/reports"
)

// standardOutput is the file name that sends a form to standard output, in place of the text.
const standardOutput = "-"

// output shows results in the forms that the flags ask for.
type output struct {
	cmd                             *cobra.Command
	json, brief, noColor, porcupine bool
	dir                             string
	summaries                       []*summary
	// quiet is set by a command that prints the results in its own way.
	quiet bool

	results []*reports.Result
	err     error
}

// A summary is a form that holds all results in one file.
type summary struct {
	flag, usage string
	write       func(io.Writer, []*reports.Result) error
	path        string
}

// newOutput adds the flags to cmd, and checks them in its PreRunE, before any long work.
func newOutput(cmd *cobra.Command) *output {
	o := &output{cmd: cmd, summaries: []*summary{
		{flag: "junit", usage: "write JUnit XML", write: reports.JUnit},
		{flag: "markdown", usage: "write a Markdown summary", write: reports.Markdown},
	}}
	flags := cmd.Flags()
	flags.BoolVar(&o.json, "json", false, "print one JSON object a line")
	flags.BoolVar(&o.brief, "brief", false, "print the verdicts alone, without the evidence")
	flags.BoolVar(&o.noColor, "no-color", false, "use no colour on a terminal, as NO_COLOR does")
	flags.StringVar(&o.dir, "out", "", "write index.html, the figures and the replay files to this `folder`")
	flags.BoolVar(&o.porcupine, "porcupine", false, "add porcupine's own view to the report of --out")
	for _, s := range o.summaries {
		flags.StringVar(&s.path, s.flag, "", s.usage+" to this `file`, or - for standard output")
	}
	cmd.PreRunE = func(_ *cobra.Command, args []string) error { return o.checkFlags(args) }
	return o
}

func (o *output) checkFlags(args []string) error {
	if o.porcupine && o.dir == "" {
		return errors.New("--porcupine adds to the HTML report: add --out DIR")
	}
	if info, err := os.Stat(o.dir); err == nil && !info.IsDir() {
		return fmt.Errorf("--out needs a folder, but %q is a file: choose another name", o.dir)
	}
	users := map[string]string{}
	if o.json {
		users[standardOutput] = "json"
	}
	for _, s := range o.summaries {
		if s.path == "" {
			continue
		}
		path := filepath.Clean(s.path)
		if other, taken := users[path]; taken {
			return fmt.Errorf("--%s and --%s would both write to %q: give each a file of its own", other, s.flag, s.path)
		}
		users[path] = s.flag
		if err := s.checkPath(args); err != nil {
			return err
		}
	}
	return nil
}

// checkPath guards against a forgotten file name, which makes the next argument the one to write over.
func (s *summary) checkPath(args []string) error {
	info, err := os.Stat(s.path)
	inputs := []string{".jsonl", ".json", ".edn", ".csv", ".log", ".go"}
	switch {
	case s.path == standardOutput:
		return nil
	case strings.HasPrefix(s.path, "--"):
		return fmt.Errorf("--%s needs a file's name, but got the flag %q: put the name between them", s.flag, s.path)
	case err != nil:
		return nil //nolint:nilerr // there is nothing to lose, and writing will report what is wrong
	case info.IsDir():
		return fmt.Errorf("--%s needs a file, but %q is a folder: name a file in it", s.flag, s.path)
	case slices.Contains(args, s.path), slices.Contains(inputs, strings.ToLower(filepath.Ext(s.path))):
		return fmt.Errorf("--%s would write over %q, which looks like an input: name another file", s.flag, s.path)
	default:
		return nil
	}
}

// text reports whether standard output is for people, so that a command may add lines of its own.
func (o *output) text() bool {
	return !o.json && !slices.ContainsFunc(o.summaries, func(s *summary) bool { return s.path == standardOutput })
}

func (o *output) color() bool {
	file, ok := o.cmd.OutOrStdout().(*os.File)
	return ok && !o.noColor && term.IsTerminal(int(file.Fd())) && terminalTakesColor(os.Getenv, runtime.GOOS)
}

func terminalTakesColor(getenv func(string) string, system string) bool {
	// The old console of Windows, which sets none of these, prints escapes as they are.
	oldConsole := system == "windows" && getenv("WT_SESSION")+getenv("TERM")+getenv("TERM_PROGRAM") == ""
	return getenv("NO_COLOR") == "" && getenv("TERM") != "dumb" && !oldConsole
}

// add prints a result. Call it as soon as each is known.
func (o *output) add(result *reports.Result) {
	o.results = append(o.results, result)
	if o.dir != "" {
		_, err := reports.WriteReplay(o.dir, result)
		o.keep(err)
	}
	if o.json {
		o.keep(reports.JSON(o.cmd.OutOrStdout(), result))
	} else if o.text() && !o.quiet {
		text := reports.Text(result, reports.TextOptions{Color: o.color(), Brief: o.brief})
		if !o.brief {
			text += "\n"
		}
		_, err := io.WriteString(o.cmd.OutOrStdout(), text)
		o.keep(err)
	}
}

// keep remembers the first error. The other forms are still written, so that no result is lost.
func (o *output) keep(err error) {
	if o.err == nil {
		o.err = err
	}
}

// finish writes the files, and returns the command's error or exit status.
func (o *output) finish() error {
	// The catalogue has a closing line of its own.
	if len(o.results) > 1 && o.results[0].Expected == "" && o.text() {
		_, err := fmt.Fprintf(o.cmd.OutOrStdout(), "In all: %s.\n", reports.Tally(o.results))
		o.keep(err)
	}
	if o.dir != "" {
		o.keep(o.writeDir())
	}
	for _, s := range o.summaries {
		o.keep(o.writeSummary(s))
	}
	if o.err != nil {
		return o.err
	}
	if status := reports.ExitStatus(o.results); status != 0 {
		return exitStatus(status)
	}
	return nil
}

func (o *output) writeDir() error {
	var options []reports.DirOption
	if o.porcupine {
		options = append(options, reports.PorcupineView)
	}
	err := reports.WriteDir(o.dir, o.results, options...)
	if err == nil && o.text() {
		o.cmd.PrintErrf("The report is in %q.\n", filepath.ToSlash(filepath.Join(o.dir, "index.html")))
	}
	return err
}

func (o *output) writeSummary(s *summary) error {
	switch s.path {
	case "":
		return nil
	case standardOutput:
		return s.write(o.cmd.OutOrStdout(), o.results)
	}
	var form bytes.Buffer
	if err := s.write(&form, o.results); err != nil {
		return err
	}
	return reports.WriteFile(s.path, form.Bytes())
}
