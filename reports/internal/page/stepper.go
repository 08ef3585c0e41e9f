package page

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// A stepperView is a schedule as the page walks through it. Its strings are plain.
type stepperView struct {
	Steps   []stepView
	Objects []view.Object
	// MoreObjects counts the objects that did not fit.
	MoreObjects int
	Listing     []listingLine
}

type stepView struct {
	view.StepRow
	Thread, Operation, Access, Remark, Place string
	// Listed is the step's line in the listing, from 1; Sets holds the objects that it changed.
	Listed int
	Sets   []assignment
}

type assignment struct {
	Object int    `json:"object"`
	Value  string `json:"value"`
}

// A listingLine is a line of source that some step ran.
type listingLine struct {
	view.Source
	FirstInFile, AfterGap bool
}

func newStepper(c *view.Schedule, t *view.Timeline, rows []view.StepRow) *stepperView {
	v := &stepperView{Listing: listing(rows)}
	index := map[string]int{}
	object := func(o view.Object) (int, bool) {
		if _, ok := index[o.Name]; !ok {
			index[o.Name] = len(v.Objects)
			if len(v.Objects) < pageObjects {
				v.Objects = append(v.Objects, view.Object{Name: plain.Clip(plain.Line(o.Name), widestValue), Value: plain.Clip(plain.Line(o.Value), widestValue)})
			} else {
				v.MoreObjects++
			}
		}
		return index[o.Name], index[o.Name] < pageObjects
	}
	for _, o := range objectsToList(c) {
		object(o)
	}
	for _, row := range rows {
		s := stepView{
			StepRow: row, Thread: plain.Line(row.Thread), Access: plain.Clip(plain.Line(row.Access), widestValue),
			Remark: row.Remark(), Place: row.Source.Place(),
		}
		if row.Op >= 0 && row.Op < t.Len {
			s.Operation = plain.Clip(view.CallOf(t.Op(row.Op).Label()), layout.WidestLabel)
		}
		s.Listed = 1 + slices.IndexFunc(v.Listing, func(l listingLine) bool { return compareSources(l.Source, row.Source) == 0 })
		for _, change := range row.Changes {
			if i, shown := object(view.Object{Name: change.Name}); shown {
				s.Sets = append(s.Sets, assignment{i, plain.Clip(plain.Line(change.Value), widestValue)})
			}
		}
		v.Steps = append(v.Steps, s)
	}
	return v
}

// objectsToList sorts the objects by name. If they are too many, those that change come first.
func objectsToList(c *view.Schedule) []view.Object {
	changed := map[string]bool{}
	for i := 0; i < len(c.Steps) && len(c.Objects) > pageObjects; i++ {
		for _, change := range c.Steps[i].Changes {
			changed[change.Name] = true
		}
	}
	keys := make(map[string]string, len(c.Objects))
	for _, o := range c.Objects {
		// Padded numbers put items[2] before items[10].
		keys[o.Name] = fmt.Sprint(!changed[o.Name], digits.ReplaceAllStringFunc(o.Name, func(n string) string { return fmt.Sprintf("%020s", n) }))
	}
	return slices.SortedStableFunc(slices.Values(c.Objects), func(a, b view.Object) int { return strings.Compare(keys[a.Name], keys[b.Name]) })
}

var digits = regexp.MustCompile(`[0-9]+`)

func compareSources(a, b view.Source) int {
	return cmp.Or(strings.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
}

// listing returns the lines that the steps ran, in the order of their files.
func listing(rows []view.StepRow) (lines []listingLine) {
	var sources []view.Source
	for _, row := range rows {
		if row.Source.Text() != "" {
			sources = append(sources, row.Source)
		}
	}
	slices.SortStableFunc(sources, compareSources)
	var previous view.Source
	for i, s := range slices.CompactFunc(sources, func(a, b view.Source) bool { return compareSources(a, b) == 0 }) {
		first := i == 0 || s.File != previous.File
		lines = append(lines, listingLine{view.Source{File: s.File, Line: s.Line, Code: plain.Clip(s.Text(), widestValue)}, first, !first && s.Line > previous.Line+1})
		previous = s
	}
	return lines
}
