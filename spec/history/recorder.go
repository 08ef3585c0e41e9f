package history

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
)

// FileVersion is the version of the history files that a [Recorder] writes.
const FileVersion = 1

// Recorder writes what goroutines do to an object as JSON Lines, for `interleave check` to judge.
// It is safe for concurrent use.
//
// A call is noted before the operation starts and its end after the operation returns, so recording
// can hide a violation but never make one.
type Recorder struct {
	mu      sync.Mutex
	out     *bufio.Writer
	started bool
	busy    map[int]bool
	err     error
}

// NewRecorder returns a recorder that writes to w. Call [Recorder.Flush] when all is done.
func NewRecorder(w io.Writer) *Recorder {
	return &Recorder{out: bufio.NewWriter(w), busy: map[int]bool{}}
}

// Invocation is a call that has been recorded. End it once; one that is never ended is pending.
type Invocation struct {
	recorder *Recorder
	event    recordedEvent
}

type recordedEvent struct {
	Process int    `json:"process"`
	Type    string `json:"type"`
	Name    string `json:"f"`
	Value   Value  `json:"value"`
	Version int    `json:"interleave,omitempty"`
}

// Invoke records that the process is about to call the operation. Give each goroutine a process
// number of its own. [Int], [String] and [Encode] make arguments.
func (r *Recorder) Invoke(process int, operation string, args ...Value) Invocation {
	e := recordedEvent{Process: process, Type: "invoke", Name: strings.ToLower(operation), Value: pack(args)}
	r.write(e)
	return Invocation{r, e}
}

// OK records that the call took effect and returned the results, if it has any. A removal that finds
// nothing returns [Null].
func (c Invocation) OK(results ...Value) {
	if len(results) > 0 {
		c.event.Value = pack(results)
	}
	c.end("ok")
}

// Fail records that the call certainly had no effect.
func (c Invocation) Fail() { c.end("fail") }

// Unknown records that the call, say one that timed out, may take effect at any later time or never.
func (c Invocation) Unknown() { c.end("info") }

func (c Invocation) end(how string) {
	c.event.Type = how
	c.recorder.write(c.event)
}

// Optional returns the results (x, ok) of a method such as Dequeue as one value: x, or null if not ok.
func Optional[T any](x T, ok bool) Value {
	if !ok {
		return Null()
	}
	return Encode(x)
}

func pack(values []Value) Value {
	switch len(values) {
	case 0:
		return Null()
	case 1:
		return values[0]
	default:
		return List(values...)
	}
}

func (r *Recorder) write(e recordedEvent) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.err != nil {
		return
	}
	if begins := e.Type == "invoke"; begins == r.busy[e.Process] {
		r.err = fmt.Errorf("process %d has two calls at once, or ends one twice (%s %s): give each goroutine a "+
			"number of its own, and end each call once", e.Process, e.Type, e.Name)
		return
	}
	r.busy[e.Process] = !r.busy[e.Process]
	if !r.started {
		e.Version, r.started = FileVersion, true
	}
	r.err = json.NewEncoder(r.out).Encode(e)
}

// Flush writes what is buffered, and returns the first error of the recording.
func (r *Recorder) Flush() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return errors.Join(r.err, r.out.Flush())
}
