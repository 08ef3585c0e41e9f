package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/spec/history"
)

// A scene is the part of a timeline that a form draws: few enough bars to take in, each in a row.
type scene struct {
	rows []string // the name of each row's process
	bars []bar    // in the order of their calls
	// setup lists the calls that were folded into one bar.
	setup string
	// omitted counts the operations that are neither drawn nor folded.
	omitted int
}

// A bar is an operation of a scene, or a folded run of setup calls. Its Text is plain.
type bar struct {
	Operation
	index  int // in the timeline's Ops; of the first, if folded
	folded int // how many calls it stands for, if more than one
	row    int
}

// ending returns the word at the open end of a pending operation.
func (b *bar) ending() string {
	switch {
	case !b.Pending():
		return ""
	case b.Fate == Crashed, b.Fate == Blocked, b.Fate == Looping, b.Fate == Panicked:
		return string(b.Fate)
	default:
		return "pending"
	}
}

// lines tells where a recorded history has the operation.
func (b *bar) lines() string {
	switch {
	case b.Line == 0:
		return ""
	case b.EndLine == 0 || b.EndLine == b.Line:
		return fmt.Sprintf("line %d", b.Line)
	default:
		return fmt.Sprintf("lines %d, %d", b.Line, b.EndLine)
	}
}

// hasPoint reports whether the operation has a point that can be drawn on its bar.
func (b *bar) hasPoint() bool { return b.Point != 0 && b.Call <= b.Point && b.Point <= b.Return }

// newScene picks at most limit bars from t.
func newScene(t *Timeline, limit int) *scene {
	s := &scene{omitted: t.Omitted}
	first := s.foldSetup(t.Ops)
	shown := nearCulprit(t.Ops, first, limit-len(s.bars))
	s.omitted += len(t.Ops) - first - len(shown)
	for _, i := range shown {
		b := bar{Operation: t.Ops[i], index: i}
		b.Text = b.label()
		b.Return = max(b.Return, b.Call)
		s.bars = append(s.bars, b)
	}
	slices.SortStableFunc(s.bars, func(a, b bar) int { return cmp.Compare(a.Call, b.Call) })
	s.assignRows(t)
	return s
}

func (o *Operation) label() string { return plain(cmp.Or(o.Text, o.Name)) }

// callOf returns a label without its result.
func callOf(label string) string {
	if call, _, found := strings.Cut(label, ") = "); found {
		return call + ")"
	}
	return label
}

// culprit returns the first operation that is marked as one, or nil.
func (t *Timeline) culprit() *Operation {
	for i := range t.Ops {
		if t.Ops[i].Culprit {
			return &t.Ops[i]
		}
	}
	return nil
}

func (t *Timeline) laneName(process int) string {
	if process >= 0 && process < len(t.Lanes) && t.Lanes[process] != "" {
		return plain(t.Lanes[process])
	}
	return "p" + strconv.Itoa(process)
}

// foldSetup makes one bar of a long run of setup calls at the start, and returns their number.
func (s *scene) foldSetup(ops []Operation) int {
	const mostDrawn, mostListed = 3, 8
	n := 0
	for n < len(ops) && ops[n].Setup && !ops[n].Culprit && !ops[n].Pending() && ops[n].Process == ops[0].Process {
		n++
	}
	if n <= mostDrawn {
		return 0
	}
	for i := 0; i < n; i++ {
		if n > mostListed && i == mostListed/2 {
			i = n - 2
			s.setup += ", ... " + grouped(i-mostListed/2) + " more ..."
		}
		if i > 0 {
			s.setup += ", "
		}
		s.setup += clip(ops[i].label(), 60)
	}
	whole := history.Op{Process: ops[0].Process, Call: ops[0].Call, Return: max(ops[0].Call, ops[n-1].Return)}
	s.bars = append(s.bars, bar{Operation: Operation{Op: whole, Text: count(n, "setup call"), Setup: true}, folded: n})
	return n
}

// nearCulprit returns the indexes, from first on, of at most limit operations: the culprits, then
// what ran at the same time as the first of them, then what ran closest to it. With no culprit, it
// returns the beginning.
func nearCulprit(ops []Operation, first, limit int) []int {
	var chosen []int
	at := slices.IndexFunc(ops, func(o Operation) bool { return o.Culprit })
	if at < 0 || len(ops)-first <= limit {
		for i := first; i < len(ops) && len(chosen) < limit; i++ {
			chosen = append(chosen, i)
		}
		return chosen
	}
	type candidate struct {
		index    int
		distance float64
	}
	culprit := &ops[at]
	var best []candidate // sorted, so that a million operations need no more memory than a few
	for i := range ops[first:] {
		c := candidate{index: first + i}
		switch o := &ops[c.index]; {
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
func (s *scene) assignRows(t *Timeline) {
	var processes []int
	for _, b := range s.bars {
		processes = append(processes, b.Process)
	}
	slices.Sort(processes)
	for _, process := range slices.Compact(processes) {
		var busyUntil []int64
		for i := range s.bars {
			b := &s.bars[i]
			if b.Process != process {
				continue
			}
			free := slices.IndexFunc(busyUntil, func(until int64) bool { return until < b.Call })
			if free < 0 {
				free, busyUntil = len(busyUntil), append(busyUntil, 0)
			}
			b.row, busyUntil[free] = len(s.rows)+free, b.Return
		}
		for range busyUntil {
			s.rows = append(s.rows, t.laneName(process))
		}
	}
}

// captions returns what a reader must know about the operations that have no bar of their own.
func (s *scene) captions() (captions []string) {
	if s.setup != "" {
		captions = append(captions, "Setup, one call at a time: "+s.setup+".")
	}
	if s.omitted > 0 {
		captions = append(captions, "Not shown: "+count(s.omitted, "other operation")+" of the history.")
	}
	return captions
}

// An event is something that gets a place of its own on the time axis.
type event struct {
	time int64
	kind eventKind
	of   int // the index of its bar, or of its step
}

// The order of the kinds settles ties: operations that touch in time overlap.
type eventKind int

const (
	called eventKind = iota
	stepped
	tookEffect
	returned
)

// events returns the calls, points and returns of the bars, and the steps, in order.
func (s *scene) events(steps []stepRow) []event {
	var events []event
	for i := range s.bars {
		b := &s.bars[i]
		events = append(events, event{b.Call, called, i})
		if b.hasPoint() {
			events = append(events, event{b.Point, tookEffect, i})
		}
		if !b.Pending() {
			events = append(events, event{b.Return, returned, i})
		}
	}
	for i := range steps {
		events = append(events, event{steps[i].Time, stepped, i})
	}
	slices.SortStableFunc(events, func(a, b event) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.kind, b.kind))
	})
	return events
}
