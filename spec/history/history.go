// Package history holds what processes were seen to do to an object: who called what, when, and
// with which result. It also reads and writes the file formats of recorded histories.
package history

import (
	"math"
	"strconv"
)

// Never is the return time of an operation that has not returned. Such an operation is pending: it
// may take effect at any time after its call, or not at all.
const Never int64 = math.MaxInt64

// Op is one operation: a call and, unless it is pending, its return.
type Op struct {
	// Process is the caller, counted from 0.
	Process int `json:"process"`
	// Name is the operation's name in its specification, such as "Enqueue".
	Name string `json:"name"`
	// Object names the object in a history of several independent ones, and is otherwise empty.
	Object string `json:"object,omitempty"`
	// Arg is null for no argument, and a list for several.
	Arg Value `json:"arg"`
	// Result is null for no result, and means nothing while the operation is pending.
	Result Value `json:"result"`
	// Call and Return are logical times. One operation precedes another if its Return is less
	// than the other's Call; equal times overlap.
	Call   int64 `json:"call"`
	Return int64 `json:"return"`
	// Point is the time at which the implementation claims that the operation took effect, or 0.
	Point int64 `json:"point,omitempty"`
	// Line and EndLine are where a recorded history has the call and the return, or 0.
	Line    int32 `json:"line,omitempty"`
	EndLine int32 `json:"endLine,omitempty"`
	// Unchecked marks an operation that returned, and so took effect, but whose result is not known.
	Unchecked bool `json:"unchecked,omitempty"`
	// Continues marks a later part of a call that does several things in turn, as draining a queue does. It
	// has the process and the times of the operation before it, and takes effect after that one.
	Continues bool `json:"continues,omitempty"`
}

// Pending reports whether the operation has not returned.
func (o *Op) Pending() bool { return o.Return == Never }

// History is a set of operations.
type History struct {
	// Ops are in the order of their calls.
	Ops []Op `json:"ops"`
	// N is the number of processes in the system, idle ones included, or 0 if that is not known.
	N int `json:"n,omitempty"`
	// Names holds what the processes are called, by number. It may be short or empty.
	Names []string `json:"names,omitempty"`
}

// ProcessName returns the name of process p: its entry in Names, or else p0, p1 and so on.
func (h *History) ProcessName(p int) string {
	if p >= 0 && p < len(h.Names) {
		return h.Names[p]
	}
	return "p" + strconv.Itoa(p)
}
