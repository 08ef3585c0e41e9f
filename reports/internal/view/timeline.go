package view

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// A Timeline is a history to draw. It may have a million operations, so they are fetched as needed.
type Timeline struct {
	// Lanes has the raw names of the processes, by number.
	Lanes []string
	// Op returns one of the Len operations, which are in the order of their calls.
	Op  func(index int) Op
	Len int
	// Omitted counts the operations of the history that are not among them.
	Omitted int
}

// A Op is an operation of a timeline.
type Op struct {
	history.Op
	// Text is the call with its result, raw.
	Text           string
	Culprit, Setup bool
	Fate           string
	Transaction    int
}

// Why an operation stayed pending.
const (
	Crashed  = "crashed"
	Blocked  = "blocked"
	Looping  = "looping"
	Panicked = "panicked"
)

// Label returns the call with its result.
func (o Op) Label() string { return plain.Line(cmp.Or(o.Text, o.Name)) }

// CallOf returns a label without its result.
func CallOf(label string) string {
	if call, _, found := strings.Cut(label, ") = "); found {
		return call + ")"
	}
	return label
}

// Culprit returns the index of the first operation that is marked as one, or -1.
func (t *Timeline) Culprit() int {
	for i := range t.Len {
		if t.Op(i).Culprit {
			return i
		}
	}
	return -1
}

func (t *Timeline) laneName(process int) string {
	if process >= 0 && process < len(t.Lanes) && t.Lanes[process] != "" {
		return plain.Line(t.Lanes[process])
	}
	return "p" + strconv.Itoa(process)
}

// Outcome tells what became of a transaction whose last operation is o, if o shows it.
func (o Op) Outcome() string {
	switch {
	case o.Pending() || o.Name == spec.Begin:
		return ""
	case o.Name == spec.Commit && o.Result.Bool():
		return " commits"
	case o.Name == spec.Abort, o.Result == history.Bool(false), o.Result.IsNull():
		return " aborts"
	default:
		return ""
	}
}
