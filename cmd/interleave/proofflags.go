package main

import (
	"github.com/spf13/cobra"

	"github.com/interleave/interleave/harness"
)

// proofFlags are the flags of the search of states.
type proofFlags struct {
	cmd               *cobra.Command
	prove, stateless  bool
	states, megabytes int
}

func newProofFlags(cmd *cobra.Command) *proofFlags {
	f, flags := &proofFlags{cmd: cmd}, cmd.Flags()
	flags.BoolVar(&f.prove, "prove", false, "search all states, for a pass that holds for any number of operations")
	flags.IntVar(&f.states, "states", 0, "budget of a search of states")
	flags.IntVar(&f.megabytes, "memory", 0, "`megabytes` that a search of states may fill (default 2000)")
	flags.BoolVar(&f.stateless, "stateless", false, "keep an exhaustive search to schedules, which takes next to no memory")
	return f
}

func (f *proofFlags) options() (options []harness.Option) {
	if f.prove {
		options = append(options, harness.Prove())
	}
	if f.stateless {
		options = append(options, harness.Stateless())
	}
	if f.cmd.Flags().Changed("states") {
		options = append(options, harness.States(f.states))
	}
	if f.cmd.Flags().Changed("memory") {
		options = append(options, harness.Memory(f.megabytes))
	}
	return options
}
