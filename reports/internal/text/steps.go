package text

import (
	"strconv"
	"strings"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

func (w *textWriter) steps(c *view.Schedule, t *view.Timeline) {
	const fewRows, mostRows, widestThread, widestPlace = 24, 80, 16, 32
	rows := c.Rows(mostRows)
	if len(rows) == 0 {
		return
	}
	table := [][4]string{{"step", "process", "access", "source"}}
	for _, row := range rows {
		table = append(table, [4]string{
			strconv.Itoa(row.Number), plain.Clip(plain.Line(row.Thread), widestThread),
			strings.TrimSpace(plain.WithQualifier(plain.Line(row.Access), row.Remark())), plain.Clip(row.Source.Place(), widestPlace),
		})
	}
	var width [4]int
	for _, cols := range table {
		for i, col := range cols {
			width[i] = max(width[i], plain.Cells(col))
		}
	}
	width[2] = min(width[2], textWidth-8-width[0]-width[1]-width[3])
	write := func(margin string, cols [4]string, st style) {
		for _, access := range plain.Wrap(plain.Clip(cols[2], 3*width[2]), width[2]) {
			left := margin + plain.Pad(cols[0], width[0]+2) + plain.Pad(cols[1], width[1]+2)
			w.line(w.paint(left+plain.Pad(access, width[2]+2), st) + w.paint(cols[3], faint))
			cols = [4]string{}
		}
	}
	write("  ", table[0], faint)
	indent := plain.Pad("", width[0]+2)
	for i, row := range rows {
		if row.Skipped > 0 {
			w.line("  " + indent + w.paint("... "+plain.Count(row.Skipped, "step")+" not shown", faint))
		}
		// In a long schedule, the reader would lose track of which operation a step is part of.
		begins := i == 0 || row.Op != rows[i-1].Op && (row.Loop == nil || row.Loop != rows[i-1].Loop)
		if len(rows) > fewRows && begins && row.Op >= 0 && row.Op < t.Len {
			w.line("  " + indent + w.paint(plain.Clip("in "+view.CallOf(t.Op(row.Op).Label())+":", layout.WidestLabel), bold))
		}
		margin, st := "  ", unstyled
		if row.Loop != nil {
			margin = "| "
		}
		if row.Kind == view.Crash || row.Kind == view.Failure {
			st = yellow
		}
		write(margin, table[i+1], st)
		if row.Repeats != "" {
			w.line("`-" + strings.Repeat("-", width[0]+1) + " " + w.paint(row.Repeats, yellow))
		}
	}
	w.blank()
}
