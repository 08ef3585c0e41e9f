package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
)

// A Schedule is the steps of an execution. Its strings are raw.
type Schedule struct {
	Steps []Step
	Loops []Loop
	// Objects holds the base objects that the steps touch, with their initial values.
	Objects []Object
	// Functions holds the source of the functions that the steps are in.
	Functions []Function
}

// A Step is one access to shared memory, or a fault.
type Step struct {
	Number int
	Time   int64
	Thread string
	// Op is the index of the step's operation in the timeline, or -1.
	Op           int
	Kind, Access string
	Point        bool
	Source       Source
	Changes      []Object
	// Stack holds the calls that the step is part of, the outermost first.
	Stack    []Frame
	Conflict bool
}

// The kinds of step that are more than an atomic access.
const (
	WriteBegins  = "write-begins"
	WriteEnds    = "write-ends"
	ReadOverlaps = "read-overlaps"
	Crash        = "crash"
	Failure      = "failure"
	Wait         = "wait"
)

// A Loop is the steps from index First to Last, which were repeated.
type Loop struct {
	First, Last, Rounds int
	Endless             bool
}

// A Object is a base object and its value.
type Object struct{ Name, Value string }

// A Source is a line of the code under test.
type Source struct {
	File string
	Line int
	Code string
}

// Place returns the file and the line, plain.
func (s Source) Place() string {
	if s.File == "" {
		return ""
	}
	return fmt.Sprintf("%s:%d", plain.Line(s.File), s.Line)
}

// Text returns the text of the line, plain.
func (s Source) Text() string { return strings.TrimSpace(strings.Join(plain.Lines(s.Code), " ")) }

// Remark says what a step is, where its access may not.
func (s *Step) Remark() string {
	var remarks []string
	// The word is left out if the access has it already.
	for _, r := range []struct {
		kind         string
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
	return which + ": " + plain.Count(l.Rounds, "round") + " in all"
}

// A StepRow is a step as tables and figures show it.
type StepRow struct {
	Step
	// Skipped counts the steps before this one that were left out, other than by a loop.
	Skipped int
	// Loop is the loop that the step is part of, if any. Repeats describes it, on its last step.
	Loop    *Loop
	Repeats string
}

// Rows returns at most limit steps. Of a longer schedule, it keeps those that tell the story.
func (c *Schedule) Rows(limit int) []StepRow {
	rows := make([]StepRow, len(c.Steps))
	for i := range rows {
		rows[i].Step = c.Steps[i]
	}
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
	var (
		kept     []StepRow
		changes  []Object
		dropped  int
		previous StepRow
	)
	for i, keep := range Telling(rows, limit) {
		// The first step after a gap takes on its changes, so that the objects' values stay right.
		row := rows[i]
		if changes = append(changes, row.Changes...); !keep {
			dropped++
			continue
		}
		if row.Changes, row.Skipped = lastValues(changes), dropped; previous.Repeats == "" {
			row.Skipped = max(dropped, row.Number-previous.Number-1)
		}
		kept, changes, dropped, previous = append(kept, row), changes[:0], 0, row
	}
	return kept
}

// Telling marks at most limit steps: the turning points, where the thread or the operation changes
// or a step is more than an access, and as many of their neighbours as fit. If even the turning
// points are too many, it marks the first of them and more of the last.
func Telling(rows []StepRow, limit int) []bool {
	differ := func(a, b *StepRow) bool { return a.Thread != b.Thread || a.Op != b.Op || a.Loop != b.Loop }
	distance := make([]int, len(rows)) // to the nearest turning point
	for i := 1; i < len(rows)-1; i++ {
		if r := &rows[i]; r.Kind == "" && !r.Point && !r.Conflict && !differ(r, &rows[i-1]) && !differ(r, &rows[i+1]) {
			distance[i] = distance[i-1] + 1
		}
	}
	for i := len(rows) - 2; i >= 0; i-- {
		distance[i] = min(distance[i], distance[i+1]+1)
	}
	reach := len(rows)
	if len(rows) > limit {
		reach = max(0, slices.Sorted(slices.Values(distance))[limit]-1)
	}
	var near []int
	for i, d := range distance {
		if d <= reach {
			near = append(near, i)
		}
	}
	if over := len(near) - limit; over > 0 {
		near = slices.Delete(near, limit/3, limit/3+over)
	}
	marked := make([]bool, len(rows))
	for _, i := range near {
		marked[i] = true
	}
	return marked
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

// Object returns the name of the base object in an access such as "bit[1].Read() = 0".
func (s *Step) Object() string {
	call, _, _ := strings.Cut(s.Access, "(")
	return call[:max(0, strings.LastIndexByte(call, '.'))]
}
