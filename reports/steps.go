package reports

import (
	"fmt"
	"slices"
	"strings"
)

func (s Source) place() string {
	if s.File == "" {
		return ""
	}
	return fmt.Sprintf("%s:%d", plain(s.File), s.Line)
}

func (s Source) code() string { return strings.TrimSpace(strings.Join(plainLines(s.Code), " ")) }

// remark says what a step is, where its access may not.
func (s *Step) remark() string {
	var remarks []string
	// The word is left out if the access has it already.
	for _, r := range []struct {
		kind         StepKind
		stem, remark string
	}{
		{WriteBegins, "begin", "write begins"}, {WriteEnds, "ends", "write ends"},
		{ReadOverlaps, "overlap", "overlaps a write"}, {Crash, "crash", "crashes"},
		{Failure, "fail", "fails"}, {Wait, "wait", "waits"},
	} {
		if s.Kind == r.kind && !strings.Contains(s.Access, r.stem) {
			remarks = append(remarks, r.remark)
		}
	}
	if s.Point {
		remarks = append(remarks, "linearization point")
	}
	return strings.Join(remarks, ", ")
}

// describe says how often the loop's steps ran.
func (l Loop) describe(steps []Step) string {
	which := fmt.Sprintf("steps %d-%d repeat", steps[l.First].Number, steps[l.Last].Number)
	if l.First == l.Last {
		which = fmt.Sprintf("step %d repeats", steps[l.First].Number)
	}
	if l.Endless {
		return which + " without end"
	}
	return which + ": " + count(l.Rounds, "round") + " in all"
}

// A stepRow is a step as tables and figures show it.
type stepRow struct {
	Step
	// Skipped counts the steps before this one that were left out, other than by a loop.
	Skipped int
	// Loop is the loop that the step is part of, if any. Repeats describes it, on its last step.
	Loop    *Loop
	Repeats string
}

// stepRows returns at most limit steps: of a longer schedule, the beginning and more of the end.
func (c *Counterexample) stepRows(limit int) []stepRow {
	rows := make([]stepRow, len(c.Steps))
	for l := range c.Loops {
		loop := &c.Loops[l]
		if loop.First < 0 || loop.First > loop.Last || loop.Last >= len(rows) {
			continue
		}
		for i := loop.First; i <= loop.Last; i++ {
			rows[i].Loop = loop
		}
		rows[loop.Last].Repeats = loop.describe(c.Steps)
	}
	for i := range rows {
		rows[i].Step = c.Steps[i]
	}
	if gap, over := limit/3, len(rows)-limit; over > 0 {
		// The first step after the gap takes on its changes, so that the objects' values stay right.
		var changes []Object
		for _, row := range rows[gap : gap+over+1] {
			changes = append(changes, row.Changes...)
		}
		rows = slices.Delete(rows, gap, gap+over)
		rows[gap].Changes = lastValues(changes)
		rows[gap].Skipped = over
	}
	previous := 0
	for i := range rows {
		if i == 0 || rows[i-1].Repeats == "" {
			rows[i].Skipped = max(rows[i].Skipped, rows[i].Number-previous-1)
		}
		previous = max(previous, rows[i].Number)
	}
	return rows
}

// lastValues keeps the last value of each object, in the order in which the objects first appear.
func lastValues(changes []Object) (last []Object) {
	index := map[string]int{}
	for _, change := range changes {
		if i, ok := index[change.Name]; ok {
			last[i] = change
			continue
		}
		index[change.Name] = len(last)
		last = append(last, change)
	}
	return last
}

// object returns the name of the base object in an access such as "bit[1].Read() = 0".
func (s *Step) object() string {
	call, _, _ := strings.Cut(s.Access, "(")
	return call[:max(0, strings.LastIndexByte(call, '.'))]
}
