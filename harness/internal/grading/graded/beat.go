package graded

import (
	"encoding/json"
	"math/bits"
	"os"
	"runtime"
	"strings"
	"time"
)

// Package is the import path under which a submission is built.
const Package = "subject"

// beat writes an empty line now and then, unless the submission is holding up an execution.
func (s *Submission) beat() {
	var built int64
	var busyTicks uint
	stacks := make([]byte, 1<<20)
	for range time.Tick(100 * time.Millisecond) {
		busy := ""
		if now := s.built.Load(); now != built {
			built = now
		} else if bits.OnesCount(busyTicks) > 1 {
			busyTicks++ // looking at a deep stack takes time, which would count against the student
			continue
		} else if n := runtime.Stack(stacks, true); n < len(stacks) {
			busy = busyFunction(string(stacks[:n])) // nor must a judge that takes long
		} else {
			busy = "one of its many goroutines"
		}
		message := []byte("\n")
		busyTicks++
		if busy == "" {
			busyTicks = 0
		} else {
			message, _ = json.Marshal(Answer{Busy: busy}) // a string always encodes
		}
		if _, err := os.Stdin.Write(message); err != nil {
			os.Exit(1) // the grader is gone
		}
	}
}

// busyFunction returns the outermost function of the submission in a goroutine that has the turn, or "".
func busyFunction(stacks string) (busy string) {
	for goroutine := range strings.SplitSeq(stacks, "\n\n") {
		if header, _, _ := strings.Cut(goroutine, "\n"); strings.Contains(header, "[coroutine") {
			continue
		}
		for line := range strings.Lines(goroutine) {
			if name, ok := strings.CutPrefix(line, Package+"."); ok || strings.HasPrefix(line, Package+"/") {
				busy = name[:max(0, strings.LastIndex(name, "("))]
			}
		}
	}
	return busy
}
