package text

import (
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// A treeLine is a line of a call tree, in columns.
type treeLine struct {
	margin, number, thread string
	depth                  int
	text, place            string
	style                  style
}

// tree writes the steps of plain Go, by the calls that they are part of.
func (w *textWriter) tree(c *view.Schedule, t *view.Timeline) {
	const mostRows, mostLines, deepest = 1500, 140, 12
	lines := treeLines(view.Tree(c.Rows(mostRows)), t)
	if over := len(lines) - mostLines; over > 0 {
		gap := treeLine{text: "... " + plain.Count(over, "line") + " not shown", style: faint}
		lines = slices.Replace(lines, mostLines/3, mostLines/3+over, gap)
	}
	lines = slices.Insert(lines, 0, treeLine{number: "step", thread: "by", text: "call or access", place: "source", style: faint})
	var number, thread, text, place int
	for _, l := range lines {
		number, thread, place = max(number, len(l.number)), max(thread, plain.Cells(l.thread)), max(place, plain.Cells(l.place))
		text = max(text, 2*min(l.depth, deepest)+plain.Cells(l.text))
	}
	text = min(text, textWidth-8-number-thread-place)
	for _, l := range lines {
		indent := min(2*l.depth, 2*deepest, text/2)
		for _, part := range plain.Wrap(plain.Clip(l.text, 3*(text-indent)), text-indent) {
			left := plain.Pad(l.margin, 2) + plain.Pad(l.number, number+2) + plain.Pad(l.thread, thread+2+indent)
			w.line(w.paint(left+plain.Pad(part, text-indent+2), l.style) + w.paint(l.place, faint))
			l = treeLine{style: l.style}
		}
	}
	if slices.ContainsFunc(lines, func(l treeLine) bool { return l.margin == conflictSign }) {
		w.line(w.paint(conflictSign+" marks steps of different goroutines that meet at one variable", faint))
	}
	w.blank()
}

const conflictSign = ">"

func treeLines(branches []view.Branch, t *view.Timeline) (lines []treeLine) {
	const widestThread, widestPlace = 16, 32
	var previous *view.StepRow
	for _, b := range branches {
		row, first := &b.Rows[0], len(lines)
		begins := previous == nil || !view.SameTurn(previous, row)
		if row.Skipped > 0 && row != previous {
			lines = append(lines, treeLine{depth: b.Depth, text: "... " + plain.Count(row.Skipped, "step") + " not shown", style: faint})
			first++
		}
		previous = row
		l := treeLine{depth: b.Depth, text: plain.Line(b.Function)}
		switch b.Kind {
		case view.Leaf:
			l.number, l.place = strconv.Itoa(row.Number), plain.Clip(row.Source.Place(), widestPlace)
			l.text = strings.TrimSpace(plain.WithQualifier(plain.Line(row.Access), row.Remark()))
			if row.Conflict {
				l.margin, l.style = conflictSign, yellow
			} else if row.Loop != nil {
				l.margin = "|"
			}
		case view.OpenCall:
			l.style = bold
		case view.FoldedCall:
			l.text, l.style = l.text+" ... "+plain.Count(b.Steps(), "step"), faint
		case view.FoldedRun:
			l.text, l.style = "... "+plain.Count(b.Steps(), "step"), faint
		}
		if begins && row.Op >= 0 && row.Op < t.Len {
			lines = append(lines, treeLine{text: plain.Clip("in "+view.CallOf(t.Op(row.Op).Label())+":", layout.WidestLabel), style: bold})
		}
		lines = append(lines, l)
		if begins {
			lines[first].thread = plain.Clip(plain.Line(row.Thread), widestThread)
		}
		if b.Kind == view.Leaf && row.Repeats != "" {
			lines = append(lines, treeLine{margin: "`-", depth: b.Depth, text: row.Repeats, style: yellow})
		}
	}
	return lines
}
