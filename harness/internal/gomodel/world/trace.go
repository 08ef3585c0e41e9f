package world

import (
	"cmp"
	"fmt"
	"path"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// receivers holds, by file, what the instrumenter knows of the calls of stand-ins. It is written only
// while packages are initialised.
var receivers = map[string]string{}

var instrumented atomic.Bool

// Register says that the caller's caller is in an instrumented file. Calls has a line for each call of a
// stand-in's method, in the order of evaluation: the first and the last line at which it may seem to be made,
// the method, and the expression that it is called on, with spaces between.
func Register(calls string) {
	_, file, _, _ := runtime.Caller(2)
	receivers[file] = calls
	instrumented.Store(true)
}

// Instrumented reports whether the program has been instrumented.
func Instrumented() bool { return instrumented.Load() }

// naming tells apart several calls of a method in one line.
type naming struct {
	source reports.Source
	method string
	count  int
}

// Name returns what the source calls the thing whose method is running, or else its kind.
func (g *G) Name(s *Spot, method, kind string) string {
	source := sched.Caller()
	var names []string
	narrowest := 0
	for call := range strings.Lines(receivers[source.File]) {
		fields := strings.SplitN(strings.TrimSpace(call), " ", 4)
		first, _ := strconv.Atoi(fields[0])
		last, _ := strconv.Atoi(fields[1])
		if fields[2] != method || source.Line < first || source.Line > last {
			continue
		}
		if len(names) == 0 || last-first < narrowest {
			names, narrowest = names[:0], last-first
		}
		if last-first == narrowest {
			names = append(names, fields[3])
		}
	}
	if len(names) == 0 {
		return cmp.Or(s.name, kind)
	}
	g.naming.count++
	if g.naming.source != source || g.naming.method != method {
		g.naming = naming{source, method, 0}
	}
	s.name = names[g.naming.count%len(names)]
	return s.name
}

// Tracing reports whether the goroutine should describe what it does.
func (g *G) Tracing() bool { return g.world.machine.Tracing }

// Note adds a line to the trace, unless it is of a constructor that has not started a goroutine.
func (g *G) Note(access string) {
	g.thread.Waits = (reports.Site{})
	if g.thread.Process != sched.NoProcess || !g.elidesSteps() {
		g.thread.Note(sched.Event{Access: access, Source: g.source})
	}
}

// NoteCall adds a call of a stand-in's method to the trace.
func (g *G) NoteCall(name, method string, args []any, results ...any) {
	list := func(values []any) string {
		texts := make([]string, len(values))
		for i, v := range values {
			texts[i] = g.Show(v)
		}
		return strings.Join(texts, ", ")
	}
	text := name + "." + method + "(" + list(args) + ")"
	if len(results) > 0 {
		text += " = " + list(results)
	}
	g.Note(text)
}

// NoteValue says what the spot held before the call that has just been noted, and what it holds now.
func (g *G) NoteValue(s *Spot, before, after string) {
	w := g.world
	last := len(w.machine.Events) - 1
	if last < 0 || w.machine.Events[last].Time != w.machine.Now() || w.machine.Unwinding() {
		return
	}
	if s.shownAs == "" {
		// One expression can stand for many variables, as node.next does.
		s.shownAs = cmp.Or(s.name, "variable")
		w.namesakes[s.shownAs]++
		if w.namesakes[s.shownAs] > 1 {
			s.shownAs += fmt.Sprintf(" (%d)", w.namesakes[s.shownAs])
		}
		w.Objects = append(w.Objects, reports.Object{Name: s.shownAs, Value: before})
	}
	if after != before {
		event := &w.machine.Events[last]
		event.Changes = append(event.Changes, reports.Object{Name: s.shownAs, Value: after})
	}
}

// NoteAccess adds a plain access to the trace, with its value unless that is "".
func (g *G) NoteAccess(mode Mode, site, value string) {
	_, text := SplitSite(site)
	if value != "" {
		text += " = " + value
	}
	if mode&Write != 0 {
		g.Note("write " + text)
	} else {
		g.Note("read " + text)
	}
}

func place(source reports.Source) string {
	return path.Base(source.File) + ":" + strconv.Itoa(source.Line)
}
