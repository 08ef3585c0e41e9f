package view

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/spec/history"
)

// A Scene is the part of a timeline that a form draws: few enough bars to take in, each in a row.
type Scene struct {
	Rows []string // the name of each row's process
	Bars []Bar    // in the order of their calls
	// setup lists the calls that were folded into one bar.
	setup string
	// Omitted counts the operations that are neither drawn nor folded.
	Omitted int
}

// A Bar is an operation of a scene, or a folded run of setup calls. Its Text is plain.
type Bar struct {
	Op
	Index  int // in the timeline's Ops; of the first, if folded
	Folded int // how many calls it stands for, if more than one
	Row    int
}

// Ending returns the word at the open end of a pending operation.
func (b *Bar) Ending() string {
	switch {
	case !b.Pending():
		return ""
	case b.Fate == Crashed, b.Fate == Blocked, b.Fate == Looping, b.Fate == Panicked:
		return b.Fate
	default:
		return "pending"
	}
}

// Lines tells where a recorded history has the operation.
func (b *Bar) Lines() string {
	switch {
	case b.Line == 0:
		return ""
	case b.EndLine == 0 || b.EndLine == b.Line:
		return fmt.Sprintf("line %d", b.Line)
	default:
		return fmt.Sprintf("lines %d, %d", b.Line, b.EndLine)
	}
}

// HasPoint reports whether the operation has a point that can be drawn on its bar.
func (b *Bar) HasPoint() bool { return b.Point != 0 && b.Call <= b.Point && b.Point <= b.Return }

// NewScene picks at most limit bars from t.
func NewScene(t *Timeline, limit int) *Scene {
	s := &Scene{Omitted: t.Omitted}
	first := s.foldSetup(t)
	shown := nearCulprit(t, first, limit-len(s.Bars))
	s.Omitted += t.Len - first - len(shown)
	for _, i := range shown {
		b := Bar{Op: t.Op(i), Index: i}
		b.Text = b.Label()
		b.Return = max(b.Return, b.Call)
		s.Bars = append(s.Bars, b)
	}
	slices.SortStableFunc(s.Bars, func(a, b Bar) int { return cmp.Compare(a.Call, b.Call) })
	s.assignRows(t)
	return s
}

// foldSetup makes one bar of a long run of setup calls at the start, and returns their number.
func (s *Scene) foldSetup(t *Timeline) int {
	const mostDrawn, mostListed = 3, 8
	n := 0
	for n < t.Len {
		if o := t.Op(n); !o.Setup || o.Culprit || o.Pending() || o.Process != t.Op(0).Process {
			break
		}
		n++
	}
	if n <= mostDrawn {
		return 0
	}
	for i := 0; i < n; i++ {
		if n > mostListed && i == mostListed/2 {
			i = n - 2
			s.setup += ", ... " + plain.Grouped(i-mostListed/2) + " more ..."
		}
		if i > 0 {
			s.setup += ", "
		}
		s.setup += plain.Clip(t.Op(i).Label(), 60)
	}
	first := t.Op(0)
	whole := history.Op{Process: first.Process, Call: first.Call, Return: max(first.Call, t.Op(n-1).Return)}
	s.Bars = append(s.Bars, Bar{Op: Op{Op: whole, Text: plain.Count(n, "setup call"), Setup: true}, Folded: n})
	return n
}

// nearCulprit returns the indexes, from first on, of at most limit operations: the culprits, then
// what ran at the same time as the first of them, then what ran closest to it. With no culprit, it
// returns the beginning.
func nearCulprit(t *Timeline, first, limit int) []int {
	var chosen []int
	at := t.Culprit()
	if at < 0 || t.Len-first <= limit {
		for i := first; i < t.Len && len(chosen) < limit; i++ {
			chosen = append(chosen, i)
		}
		return chosen
	}
	type candidate struct {
		index    int
		distance float64
	}
	culprit := t.Op(at)
	var best []candidate // sorted, so that a million operations need no more memory than a few
	for i := range t.Len - first {
		c := candidate{index: first + i}
		switch o := t.Op(c.index); {
		case o.Culprit:
			c.distance = -1
		case o.Pending() && o.Call <= culprit.Return:
			// Old pending calls pile up in long histories, and must not crowd out the rest.
			c.distance = max(0, float64(culprit.Call)-float64(o.Call)) / 4
		case o.Return < culprit.Call:
			c.distance = float64(culprit.Call) - float64(o.Return)
		case o.Call > culprit.Return:
			// What came later seldom explains anything.
			c.distance = 8 * (float64(o.Call) - float64(culprit.Return))
		}
		if len(best) == 2*limit {
			slices.SortStableFunc(best, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
			best = best[:limit]
		}
		best = append(best, c)
	}
	slices.SortStableFunc(best, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
	for _, c := range best[:limit] {
		chosen = append(chosen, c.index)
	}
	slices.Sort(chosen)
	return chosen
}

// assignRows gives each process a row, and further ones if it calls again while a call is pending.
func (s *Scene) assignRows(t *Timeline) {
	var processes []int
	for _, b := range s.Bars {
		processes = append(processes, b.Process)
	}
	slices.Sort(processes)
	for _, process := range slices.Compact(processes) {
		var busyUntil []int64
		for i := range s.Bars {
			b := &s.Bars[i]
			if b.Process != process {
				continue
			}
			free := slices.IndexFunc(busyUntil, func(until int64) bool { return until < b.Call })
			if free < 0 {
				free, busyUntil = len(busyUntil), append(busyUntil, 0)
			}
			b.Row, busyUntil[free] = len(s.Rows)+free, b.Return
		}
		for range busyUntil {
			s.Rows = append(s.Rows, t.laneName(process))
		}
	}
}

// Captions returns what a reader must know about the operations that have no bar of their own.
func (s *Scene) Captions() (captions []string) {
	if s.setup != "" {
		captions = append(captions, "Setup, one call at a time: "+s.setup+".")
	}
	if s.Omitted > 0 {
		captions = append(captions, "Not shown: "+plain.Count(s.Omitted, "other operation")+" of the history.")
	}
	return captions
}

// An Event is something that gets a place of its own on the time axis.
type Event struct {
	Time int64
	Kind eventKind
	Of   int // the index of its bar, or of its step
}

type eventKind int

// The kinds of event. Their order settles ties: operations that touch in time overlap.
const (
	Called eventKind = iota
	Stepped
	TookEffect
	Returned
)

// Events returns the calls, points and returns of the bars, and the steps, in order.
func (s *Scene) Events(steps []StepRow) []Event {
	var events []Event
	for i := range s.Bars {
		b := &s.Bars[i]
		events = append(events, Event{b.Call, Called, i})
		if b.HasPoint() {
			events = append(events, Event{b.Point, TookEffect, i})
		}
		if !b.Pending() {
			events = append(events, Event{b.Return, Returned, i})
		}
	}
	for i := range steps {
		events = append(events, Event{steps[i].Time, Stepped, i})
	}
	slices.SortStableFunc(events, func(a, b Event) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Kind, b.Kind))
	})
	return events
}
