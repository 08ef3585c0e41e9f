package reports

import (
	"fmt"
	"strings"
)

// timeline draws time from left to right if that fits, and from top to bottom if not.
func (w *textWriter) timeline(t *Timeline) {
	const mostBars = 20
	s := newScene(t, mostBars)
	if len(s.bars) > 0 && !w.across(s, 2) && !w.across(s, 1) {
		w.down(s)
	}
	w.blank()
	for _, caption := range s.captions() {
		w.wrapped("  ", "    ", caption, faint)
	}
}

// textLabel adds the transaction to a bar's text.
func (b *bar) textLabel() string {
	if b.Transaction > 0 {
		return fmt.Sprintf("T%d %s", b.Transaction, b.Text)
	}
	return b.Text
}

// across draws a lane for each process, with at least the given dashes on each side of a label.
// It reports false, and draws nothing, if that would be too wide.
func (w *textWriter) across(s *scene, dashes int) bool {
	nameWidth := 0
	for _, name := range s.rows {
		nameWidth = max(nameWidth, cells(name))
	}
	from, point, to := make([]int, len(s.bars)), make([]int, len(s.bars)), make([]int, len(s.bars))
	// A label stands after its bar's left end, or after the point if there is one.
	labelEnd := func(i int) int { return max(from[i], point[i]) + dashes + cells(s.bars[i].textLabel()) + 2 }
	x := -2 * dashes
	for _, e := range s.events(nil) {
		switch x += 2 * dashes; e.kind {
		case called:
			from[e.of] = x
		case returned:
			x = max(x, labelEnd(e.of)+dashes+1)
			to[e.of] = x
		default:
			point[e.of] = x
		}
	}
	end, widestEnding := x, 0
	for i := range s.bars {
		if s.bars[i].Pending() {
			end = max(end, x+dashes+1, labelEnd(i)+dashes+1)
			widestEnding = max(widestEnding, 1+cells(s.bars[i].ending()))
		}
	}
	if 2+nameWidth+2+end+max(1, widestEnding) > textWidth {
		return false
	}
	for row, name := range s.rows {
		line, marks, at, marked := "", "", 0, 0
		for i := range s.bars {
			b := &s.bars[i]
			if b.row != row {
				continue
			}
			drawn := "|"
			if b.hasPoint() {
				drawn += strings.Repeat("-", point[i]-from[i]-1) + "*"
			}
			drawn += strings.Repeat("-", dashes) + " "
			labelAt, label := from[i]+len(drawn), b.textLabel()
			drawn += label + " "
			if b.Pending() {
				drawn += strings.Repeat("-", end-from[i]-cells(drawn)) + " " + b.ending()
			} else {
				drawn += strings.Repeat("-", to[i]-from[i]-cells(drawn)) + "|"
			}
			line += pad("", from[i]-at) + w.paint(drawn, b.style())
			at = from[i] + cells(drawn)
			if b.Culprit {
				marks += pad("", labelAt-marked) + w.paint(strings.Repeat("^", cells(label)), red)
				marked = labelAt + cells(label)
			}
		}
		w.line("  " + pad(name, nameWidth+2) + line)
		if marks != "" {
			w.line(pad("", nameWidth+4) + marks)
		}
	}
	w.references(s)
	return true
}

// references tells where a recorded history has the bars, and what a star means.
func (w *textWriter) references(s *scene) {
	w.blank()
	points := false
	for i := range s.bars {
		b := &s.bars[i]
		if points = points || b.hasPoint(); b.Line > 0 {
			w.wrapped("  ", "    ", b.lines()+": "+s.rows[b.row]+" "+b.Text, faint)
		}
	}
	if points {
		w.line("  " + w.paint("* marks an operation's linearization point.", faint))
	}
}

func (b *bar) style() style {
	if b.Culprit {
		return red
	}
	return unstyled
}

// down draws a line for each call and return, beside a track for each operation that is running.
func (w *textWriter) down(s *scene) {
	const widestName = 16
	nameWidth := 0
	for _, name := range s.rows {
		nameWidth = min(widestName, max(nameWidth, cells(name)))
	}
	tracks := []byte(pad("", 2*len(s.rows)))
	write := func(b *bar, mark, after byte, what string, line int32) {
		tracks[2*b.row] = mark
		left := "  " + string(tracks) + " " + pad(clip(s.rows[b.row], widestName), nameWidth+2)
		tracks[2*b.row] = after
		suffix := ""
		if line > 0 {
			suffix += fmt.Sprintf("  (line %d)", line)
		}
		if b.Culprit && after == ' ' {
			suffix += "  <== here"
		}
		w.line(left + w.paint(clip(what, textWidth-cells(left)-cells(suffix))+suffix, b.style()))
	}
	w.line("  " + w.paint("Time runs down. An operation lasts from / to \\, or is an o if nothing happens meanwhile.", faint))
	w.blank()
	events := s.events(nil)
	for i := 0; i < len(events); i++ {
		switch e, b := events[i], &s.bars[events[i].of]; {
		case e.kind == called && i+1 < len(events) && events[i+1] == event{b.Return, returned, e.of}:
			write(b, 'o', ' ', b.textLabel(), b.Line)
			i++
		case e.kind == called:
			write(b, '/', '|', callOf(b.textLabel())+" begins", b.Line)
		case e.kind == returned:
			call := callOf(b.textLabel())
			write(b, '\\', ' ', call+" returns"+strings.TrimPrefix(b.textLabel()[len(call):], " ="), b.EndLine)
		default:
			write(b, '*', '|', callOf(b.textLabel())+" takes effect", 0)
		}
	}
	for i := range s.bars {
		if b := &s.bars[i]; b.Pending() {
			write(b, ':', ' ', b.textLabel()+": "+b.ending(), 0)
		}
	}
}
