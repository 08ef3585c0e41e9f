package reports

import (
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// Method is one thing that a check without a specification has found out about a method.
type Method struct {
	Name    string        `json:"name"`
	Verdict MethodVerdict `json:"verdict"`
	// With names the methods together with which it fails.
	With []string `json:"with,omitempty"`
	// Reason says why it was not checked in full.
	Reason string `json:"reason,omitempty"`
}

// MethodVerdict is what a [Method] was found to be.
type MethodVerdict string

// The verdicts on a method.
const (
	Atomic     MethodVerdict = "atomic"      // nothing was found
	NotAtomic  MethodVerdict = "not-atomic"  // results that no order of the calls gives
	Racy       MethodVerdict = "racy"        // a data race
	Panics     MethodVerdict = "panics"      // a panic
	Deadlocks  MethodVerdict = "deadlocks"   // a deadlock or a livelock
	FaultsOnly MethodVerdict = "faults-only" // only races, panics and deadlocks were looked for
	NotChecked MethodVerdict = "not-checked"
)

// view returns the row of the table of methods.
func (m Method) view() view.Fact {
	text := strings.ReplaceAll(string(m.Verdict), "-", " ")
	if m.Verdict == FaultsOnly {
		text = "checked only for races, panics and deadlocks"
	}
	if len(m.With) > 0 {
		text += " together with " + strings.Join(m.With, ", ")
	}
	if m.Reason != "" {
		text += ": " + m.Reason
	}
	return view.Fact{Label: plain.Line(m.Name), Text: plain.Line(text)}
}
