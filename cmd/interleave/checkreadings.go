package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/interleave/interleave/spec/history/formats"
)

// addReadings adds the flags that settle what a file leaves open.
func (f *checkFlags) addReadings(cmd *cobra.Command) {
	flags, r := cmd.Flags(), &f.readings
	for _, choice := range []struct {
		value              *string
		name, words, usage string
	}{
		{&r.Echoes, "echoes", "ignore|result", "what an ok that repeats its argument is, for a counter or a set"},
		{&r.Tuples, "tuples", "keys|values", "whether pairs are Jepsen's independent [key value] tuples"},
		{&r.NilReads, "nil-reads", "value|any", "whether a read of nil saw nil, or matches any value as in Knossos"},
		{&r.Order, "order", "lines|times", "what gives the order of events, where the two disagree"},
		{&r.Dates, "dates", "day-first|month-first", "how to read 01/02/2024"},
		{&r.Midnight, "midnight", "next-day|same-day", "where the early times of day belong"},
		{&r.BadLines, "bad-lines", "refuse|skip", "what to do with the lines of a log that look like damaged events"},
	} {
		flags.StringVar(choice.value, choice.name, "", "`"+choice.words+"`: "+choice.usage)
		complete := cobra.FixedCompletions(strings.Split(choice.words, "|"), cobra.ShellCompDirectiveNoFileComp)
		_ = cmd.RegisterFlagCompletionFunc(choice.name, complete) // it exists
	}
	flags.StringSliceVar(&f.fields, "field", nil, "`name=meaning`: what a column or a key is: "+strings.Join(formats.Meanings(), ", "))
	flags.StringSliceVar(&f.statuses, "status", nil, "`word=meaning`: what a status says: ok, fail, info or false; the word * is any other")
	flags.StringSliceVar(&r.Ops, "ops", nil, "the `names` of the operations that porcupine's inputs number from 0, as in get,put,append")
}

func (f *checkFlags) resolveReadings() error {
	var fieldsErr, statusesErr error
	f.readings.Fields, fieldsErr = meanings("field", f.fields, "got=result")
	f.readings.Statuses, statusesErr = meanings("status", f.statuses, "error=info")
	f.Readings = &f.readings
	return errors.Join(fieldsErr, statusesErr, f.readings.Validate())
}

func meanings(flag string, pairs []string, example string) (map[string]string, error) {
	byName := map[string]string{}
	for _, pair := range pairs {
		at := strings.LastIndexByte(pair, '=')
		if at < 1 {
			return nil, fmt.Errorf("--%s cannot be %.40q: write it like --%[1]s %[3]s", flag, pair, example)
		}
		byName[strings.TrimSpace(pair[:at])] = strings.ToLower(strings.TrimSpace(pair[at+1:]))
	}
	return byName, nil
}
