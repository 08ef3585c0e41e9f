package reports

import (
	"slices"
	"strconv"
	"strings"
)

// textWidth is the most columns that a line of the text report fills.
const textWidth = 100

// shortHistory is the most operations of a recorded history, such as an exercise, that is drawn
// although it passed.
const shortHistory = 8

// TextOptions are the settings of [Text].
type TextOptions struct {
	// Color adds ANSI colours, which only stress what the words say.
	Color bool
	// Brief leaves the verdict alone, on one line unless it is very long, without the evidence.
	Brief bool
}

// Text returns the report for a terminal or a test log, ending in a newline. It has no timings, so
// one seed gives one text. Its lines fit in 100 columns, except for the replay command.
func Text(r *Result, o TextOptions) string {
	w := &textWriter{color: o.Color}
	if o.Brief {
		w.brief(r)
		return w.String()
	}
	claim, qualifier := r.headline()
	if whole := withQualifier(claim, qualifier); cells(whole) <= textWidth || qualifier == "" {
		w.wrapped("", "  ", whole, verdictStyle(r.Verdict))
	} else {
		w.wrapped("", "  ", claim, verdictStyle(r.Verdict))
		w.wrapped("  ", "  ", "("+qualifier+")", verdictStyle(r.Verdict))
	}
	for _, line := range plainLines(r.Message) {
		w.wrapped("  ", "  ", line, unstyled)
	}
	c := r.Counterexample
	if c != nil {
		w.evidence(c, r.remarks())
	} else if t := r.Witness; t != nil && r.recorded() && t.Omitted == 0 && len(t.Ops) <= shortHistory {
		w.blank()
		w.timeline(t)
		w.blank()
	}
	w.facts(slices.Concat(r.facts(), r.worstSteps(), r.catalogueFact()), c != nil)
	if c != nil && c.ReplayCommand != "" {
		w.blank()
		w.line("Replay: " + w.paint(plain(c.ReplayCommand), bold))
	}
	return w.String()
}

// A style holds the parameters of an ANSI escape.
type style string

const (
	unstyled style = ""
	bold     style = "1"
	faint    style = "2"
	red      style = "1;31"
	green    style = "32"
	yellow   style = "1;33"
)

func verdictStyle(v Verdict) style {
	switch v {
	case OK:
		return green
	case Inconclusive:
		return yellow
	default:
		return red
	}
}

type textWriter struct {
	strings.Builder
	color bool
}

func (w *textWriter) paint(s string, st style) string {
	words := strings.TrimRight(s, " ")
	if !w.color || st == unstyled || words == "" {
		return s
	}
	return "\x1b[" + string(st) + "m" + words + "\x1b[0m" + s[len(words):]
}

func (w *textWriter) line(s string) { w.WriteString(strings.TrimRight(s, " ") + "\n") }

// blank ends a paragraph, unless that has been done.
func (w *textWriter) blank() {
	if !strings.HasSuffix(w.String(), "\n\n") {
		w.line("")
	}
}

// wrapped writes s after first, and what does not fit on further lines after rest.
func (w *textWriter) wrapped(first, rest, s string, st style) {
	if cells(first)+cells(s) <= textWidth {
		w.line(first + w.paint(s, st))
		return
	}
	for _, line := range wrap(s, textWidth-max(cells(first), cells(rest))) {
		w.line(first + w.paint(line, st))
		first = rest
	}
}

func (w *textWriter) brief(r *Result) {
	status, st := "", verdictStyle(r.Verdict)
	switch {
	case r.Expected == r.Verdict:
		status, st = "expected    ", green
	case r.Expected != "":
		status, st = "UNEXPECTED  ", red
	}
	claim, qualifier := r.headline()
	line := withQualifier(claim, qualifier)
	if message := plainLines(r.Message); len(message) > 0 && r.Verdict != OK && r.Verdict != Violation {
		line += ": " + message[0]
	} else if len(status)+cells(line) > textWidth {
		line = claim
		if r.Verdict == OK && r.Executions > 1 && !r.Exhaustive {
			line += " (not exhausted)"
		}
	}
	if r.Verdict == OK && len(r.Notes) > 0 {
		line += ", with " + count(len(r.Notes), "note")
	}
	w.wrapped(status, pad("", len(status)+2), line, st)
}

func (w *textWriter) evidence(c *Counterexample, remarks []string) {
	w.blank()
	w.timeline(&c.Timeline)
	w.blank()
	for _, line := range plainLines(c.Reason) {
		w.wrapped("", "", line, unstyled)
	}
	if len(c.Allowed) > 0 {
		w.wrapped("", "  ", c.allowedSentence(), unstyled)
	}
	for _, remark := range remarks {
		w.wrapped("", "", remark, unstyled)
	}
	w.blank()
	for _, line := range plainLines(c.Diff) {
		w.wrapped("  ", "      ", line, unstyled)
	}
	w.blank()
	for _, site := range c.Sites {
		what := strings.TrimSpace(plain(site.Thread + " " + site.What))
		w.wrapped("  ", "      ", what, unstyled)
		if place := site.Source.place(); place != "" {
			w.line("      " + w.paint(clip(place+"  "+site.Source.code(), textWidth-6), faint))
		}
	}
	w.blank()
	w.steps(c)
}

func (w *textWriter) steps(c *Counterexample) {
	const fewRows, mostRows, widestThread, widestPlace = 24, 80, 16, 32
	rows := c.stepRows(mostRows)
	if len(rows) == 0 {
		return
	}
	table := [][4]string{{"step", "process", "access", "source"}}
	for _, row := range rows {
		table = append(table, [4]string{
			strconv.Itoa(row.Number), clip(plain(row.Thread), widestThread),
			strings.TrimSpace(withQualifier(plain(row.Access), row.remark())), clip(row.Source.place(), widestPlace),
		})
	}
	var width [4]int
	for _, cols := range table {
		for i, col := range cols {
			width[i] = max(width[i], cells(col))
		}
	}
	width[2] = min(width[2], textWidth-8-width[0]-width[1]-width[3])
	write := func(margin string, cols [4]string, st style) {
		for _, access := range wrap(clip(cols[2], 3*width[2]), width[2]) {
			left := margin + pad(cols[0], width[0]+2) + pad(cols[1], width[1]+2)
			w.line(w.paint(left+pad(access, width[2]+2), st) + w.paint(cols[3], faint))
			cols = [4]string{}
		}
	}
	write("  ", table[0], faint)
	indent := pad("", width[0]+2)
	for i, row := range rows {
		if row.Skipped > 0 {
			w.line("  " + indent + w.paint("... "+count(row.Skipped, "step")+" not shown", faint))
		}
		// In a long schedule, the reader would lose track of which operation a step is part of.
		begins := i == 0 || row.Op != rows[i-1].Op && (row.Loop == nil || row.Loop != rows[i-1].Loop)
		if ops := c.Timeline.Ops; len(rows) > fewRows && begins && row.Op >= 0 && row.Op < len(ops) {
			w.line("  " + indent + w.paint(clip("in "+callOf(ops[row.Op].label())+":", widestLabel), bold))
		}
		margin, st := "  ", unstyled
		if row.Loop != nil {
			margin = "| "
		}
		if row.Kind == Crash || row.Kind == Failure {
			st = yellow
		}
		write(margin, table[i+1], st)
		if row.Repeats != "" {
			w.line("`-" + strings.Repeat("-", width[0]+1) + " " + w.paint(row.Repeats, yellow))
		}
	}
	w.blank()
}

func (r *Result) catalogueFact() []fact {
	if r.Expected == "" {
		return nil
	}
	return []fact{{"Catalogue", r.catalogued()}}
}

func (w *textWriter) facts(facts []fact, afterEvidence bool) {
	indent, width := "  ", 0
	if afterEvidence {
		indent = ""
	}
	for _, f := range facts {
		width = max(width, len(f.Label)+2)
	}
	for i, f := range facts {
		label, st := f.Label+":", unstyled
		if i > 0 && f.Label == facts[i-1].Label && f.Label != "Note" {
			label = ""
		}
		if strings.HasPrefix(f.Text, "NOT ") {
			st = red
		}
		w.wrapped(indent+pad(label, width), indent+pad("", width), f.Text, st)
	}
}
