// Package traceback reads the stacks that the runtime prints.
package traceback

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// Goroutine is one stack.
type Goroutine struct {
	ID int
	// State is as the runtime words it, such as "running" or "chan receive".
	State string
	// Source is the innermost place that is in the code under test, if any is. Its File is a whole path.
	Source reports.Source
}

var (
	heading = regexp.MustCompile(`^goroutine (\d+) [^\[]*\[([^,\]]*)`)
	place   = regexp.MustCompile(`^\t(.+):(\d+)( |$)`)
)

// Parse returns the stacks in the text. Standard is the folder of the standard library's source in the process
// that printed them, or "" for this process.
func Parse(text, standard string) (goroutines []Goroutine) {
	function := ""
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\r\n")
		if match := heading.FindStringSubmatch(line); match != nil {
			id, _ := strconv.Atoi(match[1])
			goroutines = append(goroutines, Goroutine{ID: id, State: match[2]})
		} else if match := place.FindStringSubmatch(line); match != nil && len(goroutines) > 0 {
			g, file := &goroutines[len(goroutines)-1], match[1]
			if g.Source.File == "" && !sched.IsMachinery(strings.TrimPrefix(function, "created by "), file) &&
				(standard == "" || !strings.HasPrefix(file, standard)) {
				g.Source.File = file
				g.Source.Line, _ = strconv.Atoi(match[2])
			}
		}
		function = line
	}
	return goroutines
}
