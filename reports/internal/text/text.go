// Package text writes the report for a terminal or a test log.
package text

import (
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// shortHistory is the most operations of a recorded history, such as an exercise, that is drawn
// although it passed.
const shortHistory = 8

// Full returns the verdict, its evidence and the facts that belong with it.
func Full(r *view.Report, color bool) string {
	w := &textWriter{color: color}
	claim, qualifier := r.Claim, r.Qualifier
	if whole := plain.WithQualifier(claim, qualifier); plain.Cells(whole) <= textWidth || qualifier == "" {
		w.wrapped("", "  ", whole, verdictStyle(r.Verdict))
	} else {
		w.wrapped("", "  ", claim, verdictStyle(r.Verdict))
		w.wrapped("  ", "  ", "("+qualifier+")", verdictStyle(r.Verdict))
	}
	for _, line := range r.Message {
		w.wrapped("  ", "  ", line, unstyled)
	}
	c := r.Evidence
	if c != nil {
		w.evidence(c, r.Timeline)
	} else if t := r.Timeline; t.Len > 0 && r.Recorded && t.Omitted == 0 && t.Len <= shortHistory {
		w.blank()
		w.timeline(t)
		w.blank()
	}
	facts := slices.Concat(r.Facts, r.WorstSteps)
	if r.Catalogue != "" {
		facts = append(facts, view.Fact{Label: "Catalogue", Text: r.Catalogue})
	}
	w.facts(facts, c != nil)
	if c != nil && c.Command != "" {
		w.blank()
		w.line("Replay: " + w.paint(c.Command, bold))
	}
	if len(r.Methods) > 0 {
		w.blank()
		w.line(w.paint("Methods of "+r.Type+":", bold))
		w.facts(r.Methods, false)
	}
	return w.String()
}

func verdictStyle(v string) style {
	switch v {
	case view.OK:
		return green
	case view.Inconclusive:
		return yellow
	default:
		return red
	}
}

// Brief returns the verdict alone, on one line unless it is very long.
func Brief(r *view.Report, color bool) string {
	w := &textWriter{color: color}
	status, st := "", verdictStyle(r.Verdict)
	switch {
	case r.Catalogue != "" && !r.Unexpected:
		status, st = "expected    ", green
	case r.Unexpected:
		status, st = "UNEXPECTED  ", red
	}
	claim, qualifier := r.Claim, r.Qualifier
	line := plain.WithQualifier(claim, qualifier)
	if len(r.Message) > 0 && !r.Decided() {
		line += ": " + r.Message[0]
	} else if len(status)+plain.Cells(line) > textWidth {
		line = claim
		if r.Verdict == view.OK && r.Sampled {
			line += " (not exhausted)"
		}
	}
	if r.Verdict == view.OK && len(r.Notes) > 0 {
		line += ", with " + plain.Count(len(r.Notes), "note")
	}
	w.wrapped(status, plain.Pad("", len(status)+2), line, st)
	return w.String()
}

func (w *textWriter) evidence(c *view.Evidence, t *view.Timeline) {
	w.blank()
	w.timeline(t)
	w.blank()
	for _, line := range c.Reason {
		w.wrapped("", "", line, unstyled)
	}
	if len(c.Allowed) > 0 {
		w.wrapped("", "  ", c.AllowedSentence, unstyled)
	}
	for _, remark := range c.Remarks {
		w.wrapped("", "", remark, unstyled)
	}
	w.blank()
	for _, line := range c.Diff {
		w.wrapped("  ", "      ", line, unstyled)
	}
	w.blank()
	for _, site := range c.Sites {
		what := strings.TrimSpace(site.Thread + " " + site.What)
		w.wrapped("  ", "      ", what, unstyled)
		w.place(site)
	}
	w.blank()
	for _, s := range c.Story {
		w.wrapped("", "", s.Text, unstyled)
		for _, line := range s.Lines {
			w.place(line)
		}
	}
	w.blank()
	if c.Schedule.HasCalls() {
		w.tree(&c.Schedule, t)
	} else {
		w.steps(&c.Schedule, t)
	}
	if len(c.Output) > 0 {
		w.line("Output:")
		for _, line := range c.Output {
			w.wrapped("  ", "      ", line, unstyled)
		}
		w.blank()
	}
}

func (w *textWriter) place(site view.Site) {
	if site.Place != "" {
		w.line("      " + w.paint(plain.Clip(site.Place+"  "+site.Code, textWidth-6), faint))
	}
}

func (w *textWriter) facts(facts []view.Fact, afterEvidence bool) {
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
		w.wrapped(indent+plain.Pad(label, width), indent+plain.Pad("", width), f.Text, st)
	}
}
