package formats

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Readings settle what a file leaves open. Each is a flag of interleave check, by which messages name it.
// Where one is empty, a reader takes the plain reading and says so in a note, or else refuses the file.
type Readings struct {
	// Echoes says what an ok that repeats its argument is: a "result", or nothing, to "ignore".
	Echoes string
	// Tuples says whether pairs are Jepsen's independent tuples, with "keys", or plain "values".
	Tuples string
	// NilReads says whether a register's read of nil saw that "value", or may have seen "any".
	NilReads string
	// Order says what gives the order of events: their "lines" or their "times".
	Order string
	// Dates says whether 01/02/2024 is "day-first" or "month-first".
	Dates string
	// Midnight says whether early times of day are on the "next-day" or the "same-day".
	Midnight string
	// BadLines says whether to "refuse" or to "skip" the lines of a log that look like damaged events.
	BadLines string
	// Fields gives the meanings of columns and keys, by name. See [Meanings].
	Fields map[string]string
	// Statuses says what words in a status mean: "ok", "fail", "info", or that the call returned "false" or
	// nothing. The word * stands for all that are not known.
	Statuses map[string]string
	// Ops names the operations that porcupine's inputs number from 0.
	Ops []string
}

// ignore is the meaning of a field that has none.
const ignore = "ignore"

// Meanings returns what a column or a key can mean.
func Meanings() []string { return append(slices.Clone(columnNames), ignore) }

// Validate returns an error for a reading that there is not.
func (r *Readings) Validate() error {
	type choice struct {
		flag, value string
		known       []string
	}
	choices := []choice{
		{"echoes ", r.Echoes, []string{ignore, "result"}}, {"tuples ", r.Tuples, []string{"keys", "values"}},
		{"nil-reads ", r.NilReads, []string{"value", "any"}}, {"order ", r.Order, []string{"lines", "times"}},
		{"dates ", r.Dates, []string{"day-first", "month-first"}}, {"midnight ", r.Midnight, []string{"next-day", "same-day"}},
		{"bad-lines ", r.BadLines, []string{"refuse", "skip"}},
	}
	choices = slices.DeleteFunc(choices, func(c choice) bool { return c.value == "" })
	for _, name := range slices.Sorted(maps.Keys(r.Fields)) {
		choices = append(choices, choice{"field " + quote(name) + "=", r.Fields[name], Meanings()})
	}
	for _, word := range slices.Sorted(maps.Keys(r.Statuses)) {
		choices = append(choices, choice{"status " + quote(word) + "=", r.Statuses[word], slices.Sorted(maps.Keys(outcomeNames))})
	}
	for _, c := range choices {
		if !slices.Contains(c.known, c.value) {
			return fmt.Errorf("there is no --%s%s: use one of %s", c.flag, quote(c.value), strings.Join(c.known, ", "))
		}
	}
	return nil
}

// meaning returns the column that the readings make of a name, which is -1 to ignore it.
func (r *Readings) meaning(name string) (column int, given bool) {
	for other, meaning := range r.Fields {
		if fold(other) == fold(name) {
			return slices.Index(columnNames, meaning), true
		}
	}
	return -1, false
}

// asFlag returns a name of the file's as it can be typed in a flag, whatever the shell.
func asFlag(name string) string {
	const longest = 40
	if folded := fold(name); folded != "" && len(folded) <= longest && !strings.HasPrefix(name, "-") {
		return folded
	}
	if _, numeric := integer(name); numeric {
		return name
	}
	return "'*'"
}
