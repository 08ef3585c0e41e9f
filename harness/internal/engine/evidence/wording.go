package evidence

import (
	"regexp"
	"strings"
)

// wording numbers the way in which the traces of plain Go name variables and values. Raise it when that changes, so
// that stored replays do not seem to diverge.
const wording = 2

// Wording returns the number of the way in which the trace is worded, which is 0 unless it is of plain Go.
func (t *Trace) Wording() int {
	if t.runner.Machine.CallStacks {
		return wording
	}
	return 0
}

var (
	largeNumber = regexp.MustCompile(`-?\d{10,}`)
	methodCall  = regexp.MustCompile(`\.[A-Z]\w*\(`)
	quotation   = regexp.MustCompile(`"(\\.|[^"\\])*"`)
)

// SameStep reports whether a stored line, in the given wording, says what a line of the trace does.
func (t *Trace) SameStep(stored, now string, storedWording int) bool {
	if stored == now || t.Wording() == 0 {
		return stored == now
	}
	if storedWording != wording {
		return outline(stored) == outline(now)
	}
	// A large number may be made of an address, and a text of a temporary folder's name.
	blur := func(line string) string {
		return quotation.ReplaceAllString(largeNumber.ReplaceAllString(line, "#"), `""`)
	}
	return blur(stored) == blur(now)
}

// outline keeps of a line who takes the step, what kind of step it is, and the operation that it ends.
func outline(line string) string {
	step, ending, _ := strings.Cut(line, endsOperation)
	thread, access, _ := strings.Cut(quotation.ReplaceAllString(step, ""), " ")
	access, _, _ = strings.Cut(access, " = ")
	kind := ""
	switch word, _, _ := strings.Cut(access, " "); {
	case word == "read" || word == "write":
		kind = word
	case strings.HasPrefix(access, "<-"):
		kind = "receive"
	case strings.Contains(access, " <-"):
		kind = "send"
	case methodCall.MatchString(access):
		calls := methodCall.FindAllString(access, -1)
		kind = calls[len(calls)-1]
	}
	return thread + " " + kind + " " + ending
}
