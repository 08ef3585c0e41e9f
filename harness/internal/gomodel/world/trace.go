package world

import (
	"cmp"
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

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
