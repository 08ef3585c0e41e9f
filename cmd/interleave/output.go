package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/reports"
)

// output shows results in the forms that the flags ask for.
type output struct {
	cmd  *cobra.Command
	json bool
	dir  string

	results []*reports.Result
	err     error
}

func newOutput(cmd *cobra.Command) *output {
	o := &output{cmd: cmd}
	cmd.Flags().BoolVar(&o.json, "json", false, "print one JSON object a line")
	cmd.Flags().StringVar(&o.dir, "out", "", "write index.html and the replay files to this `folder`")
	return o
}

// add prints a result. Call it as soon as each is known.
func (o *output) add(result *reports.Result) {
	o.results = append(o.results, result)
	if o.dir != "" && o.err == nil {
		_, o.err = reports.WriteReplay(o.dir, result)
	}
	if o.json {
		if err := reports.JSON(o.cmd.OutOrStdout(), result); o.err == nil {
			o.err = err
		}
		return
	}
	fmt.Fprintln(o.cmd.OutOrStdout(), reports.Text(result, reports.TextOptions{}))
}

// finish writes the files, and returns the command's error or exit status.
func (o *output) finish() error {
	if o.dir != "" && o.err == nil {
		o.err = reports.WriteDir(o.dir, o.results)
	}
	if o.err != nil {
		return o.err
	}
	if status := reports.ExitStatus(o.results); status != 0 {
		return exitStatus(status)
	}
	return nil
}
