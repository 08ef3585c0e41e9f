package main

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/interleave/interleave/reports"
)

var record = flag.Bool("record", false, "record the commands and flags as released")

// surface returns a line for each thing that a script may rely on: a command, an alias, a flag with its type, a
// shorthand, and that a flag needs no value.
func surface(parent string, cmd *cobra.Command) (lines []string) {
	path := parent + " " + cmd.Name()
	lines = append(lines, path)
	for _, alias := range cmd.Aliases {
		lines = append(lines, path+" is also "+alias)
	}
	describe := func(f *pflag.Flag) {
		name := path + " --" + f.Name
		lines = append(lines, name+" "+f.Value.Type())
		if f.Shorthand != "" {
			lines = append(lines, name+" is also -"+f.Shorthand)
		}
		if f.NoOptDefVal != "" && f.Value.Type() != "bool" {
			lines = append(lines, name+" needs no value")
		}
	}
	cmd.LocalFlags().VisitAll(describe)
	cmd.InheritedFlags().VisitAll(describe)
	for _, child := range cmd.Commands() {
		lines = append(lines, surface(path, child)...)
	}
	return lines
}

func TestReleasedCommandsAndFlags(t *testing.T) {
	const path = "../../.ci/released/commands.txt"
	var now []string
	for _, command := range commands {
		now = append(now, surface("interleave", command())...)
	}
	if *record {
		if err := reports.WriteFile(path, []byte(strings.Join(now, "\n")+"\n")); err != nil {
			t.Fatal(err)
		}
	}
	released, err := os.ReadFile(path)
	if err != nil || len(released) == 0 {
		t.Fatal("the released commands are not recorded", err)
	}
	for line := range strings.Lines(string(released)) {
		if !slices.Contains(now, strings.TrimSpace(line)) {
			t.Errorf("this was released, and is gone: %s", line)
		}
	}
}
