package text

import (
	"fmt"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// timeline draws time from left to right if that fits, and from top to bottom if not.
func (w *textWriter) timeline(t *view.Timeline) {
	const mostBars = 20
	s := view.NewScene(t, mostBars)
	if len(s.Bars) > 0 && !w.across(s, 2) && !w.across(s, 1) {
		w.down(s)
	}
	w.blank()
	for _, caption := range s.Captions() {
		w.wrapped("  ", "    ", caption, faint)
	}
}

// labelOf adds the transaction to a bar's text.
func labelOf(b *view.Bar) string {
	if b.Transaction > 0 {
		return fmt.Sprintf("T%d %s", b.Transaction, b.Text)
	}
	return b.Text
}

// across draws a lane for each process, with at least the given dashes on each side of a label.
// It reports false, and draws nothing, if that would be too wide.
func (w *textWriter) across(s *view.Scene, dashes int) bool {
	nameWidth := 0
	for _, name := range s.Rows {
		nameWidth = max(nameWidth, plain.Cells(name))
	}
	from, point, to := make([]int, len(s.Bars)), make([]int, len(s.Bars)), make([]int, len(s.Bars))
	// A label stands after its bar's left end, or after the point if there is one.
	labelEnd := func(i int) int { return max(from[i], point[i]) + dashes + plain.Cells(labelOf(&s.Bars[i])) + 2 }
	x := -2 * dashes
	for _, e := range s.Events(nil) {
		x += 2 * dashes
		switch e.Kind {
		case view.Called:
			from[e.Of] = x
		case view.Returned:
			x = max(x, labelEnd(e.Of)+dashes+1)
			to[e.Of] = x
		default:
			point[e.Of] = x
		}
	}
	end, widestEnding := x, 0
	for i := range s.Bars {
		if s.Bars[i].Pending() {
			end = max(end, x+dashes+1, labelEnd(i)+dashes+1)
			widestEnding = max(widestEnding, 1+plain.Cells(s.Bars[i].Ending()))
		}
	}
	if 2+nameWidth+2+end+max(1, widestEnding) > textWidth {
		return false
	}
	for row, name := range s.Rows {
		line, marks, at, marked := "", "", 0, 0
		for i := range s.Bars {
			b := &s.Bars[i]
			if b.Row != row {
				continue
			}
			drawn := "|"
			if b.HasPoint() {
				drawn += strings.Repeat("-", point[i]-from[i]-1) + "*"
			}
			drawn += strings.Repeat("-", dashes) + " "
			labelAt, label := from[i]+len(drawn), labelOf(b)
			drawn += label + " "
			if b.Pending() {
				drawn += strings.Repeat("-", end-from[i]-plain.Cells(drawn)) + " " + b.Ending()
			} else {
				drawn += strings.Repeat("-", to[i]-from[i]-plain.Cells(drawn)) + "|"
			}
			line += plain.Pad("", from[i]-at) + w.paint(drawn, styleOf(b))
			at = from[i] + plain.Cells(drawn)
			if b.Culprit {
				marks += plain.Pad("", labelAt-marked) + w.paint(strings.Repeat("^", plain.Cells(label)), red)
				marked = labelAt + plain.Cells(label)
			}
		}
		w.line("  " + plain.Pad(name, nameWidth+2) + line)
		if marks != "" {
			w.line(plain.Pad("", nameWidth+4) + marks)
		}
	}
	w.references(s)
	return true
}

// references tells where a recorded history has the bars, and what a star means.
func (w *textWriter) references(s *view.Scene) {
	w.blank()
	points := false
	for i := range s.Bars {
		b := &s.Bars[i]
		points = points || b.HasPoint()
		if b.Line > 0 {
			w.wrapped("  ", "    ", b.Lines()+": "+s.Rows[b.Row]+" "+b.Text, faint)
		}
	}
	if points {
		w.line("  " + w.paint("* marks an operation's linearization point.", faint))
	}
}

func styleOf(b *view.Bar) style {
	if b.Culprit {
		return red
	}
	return unstyled
}

// down draws a line for each call and return, beside a track for each operation that is running.
func (w *textWriter) down(s *view.Scene) {
	const widestName = 16
	nameWidth := 0
	for _, name := range s.Rows {
		nameWidth = min(widestName, max(nameWidth, plain.Cells(name)))
	}
	tracks := []byte(plain.Pad("", 2*len(s.Rows)))
	write := func(b *view.Bar, mark, after byte, what string, line int32) {
		tracks[2*b.Row] = mark
		left := "  " + string(tracks) + " " + plain.Pad(plain.Clip(s.Rows[b.Row], widestName), nameWidth+2)
		tracks[2*b.Row] = after
		suffix := ""
		if line > 0 {
			suffix += fmt.Sprintf("  (line %d)", line)
		}
		if b.Culprit && after == ' ' {
			suffix += "  <== here"
		}
		w.line(left + w.paint(plain.Clip(what, textWidth-plain.Cells(left)-plain.Cells(suffix))+suffix, styleOf(b)))
	}
	w.line("  " + w.paint("Time runs down. An operation lasts from / to \\, or is an o if nothing happens meanwhile.", faint))
	w.blank()
	events := s.Events(nil)
	for i := 0; i < len(events); i++ {
		switch e, b := events[i], &s.Bars[events[i].Of]; {
		case e.Kind == view.Called && i+1 < len(events) && events[i+1] == (view.Event{Time: b.Return, Kind: view.Returned, Of: e.Of}):
			write(b, 'o', ' ', labelOf(b), b.Line)
			i++
		case e.Kind == view.Called:
			write(b, '/', '|', view.CallOf(labelOf(b))+" begins", b.Line)
		case e.Kind == view.Returned:
			call := view.CallOf(labelOf(b))
			write(b, '\\', ' ', call+" returns"+strings.TrimPrefix(labelOf(b)[len(call):], " ="), b.EndLine)
		default:
			write(b, '*', '|', view.CallOf(labelOf(b))+" takes effect", 0)
		}
	}
	for i := range s.Bars {
		if b := &s.Bars[i]; b.Pending() {
			write(b, ':', ' ', labelOf(b)+": "+b.Ending(), 0)
		}
	}
}
