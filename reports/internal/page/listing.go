package page

import (
	"cmp"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// A listingLine is a line of source that some step ran, or that is in a function with one.
type listingLine struct {
	view.Source
	FirstInFile, AfterGap bool
	// Idle is set if no step is at the line.
	Idle bool
}

// compareSources tells apart files of one name by their text.
func compareSources(a, b view.Source) int {
	return cmp.Or(strings.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), strings.Compare(clipped(a), clipped(b)))
}

func clipped(s view.Source) string { return plain.Clip(s.Text(), widestValue/2) }

// listing returns the lines that the steps ran and the whole of the functions, in the order of their files.
func listing(rows []view.StepRow, functions []view.Function) (lines []listingLine) {
	for _, f := range functions {
		for i, code := range f.Code {
			code = strings.Join(plain.Lines(strings.ReplaceAll(code, "\t", "  ")), " ")
			lines = append(lines, listingLine{Source: view.Source{File: f.File, Line: f.Line + i, Code: code}})
		}
	}
	ran := map[[2]string]bool{}
	for _, row := range rows {
		if s := row.Source; s.Text() != "" {
			ran[[2]string{s.Place(), clipped(s)}] = true
			lines = append(lines, listingLine{Source: view.Source{File: s.File, Line: s.Line, Code: s.Text()}})
		}
	}
	slices.SortStableFunc(lines, func(a, b listingLine) int { return compareSources(a.Source, b.Source) })
	lines = slices.CompactFunc(lines, func(a, b listingLine) bool { return compareSources(a.Source, b.Source) == 0 })
	for i := range lines {
		l := &lines[i]
		l.FirstInFile = i == 0 || l.File != lines[i-1].File
		l.AfterGap = !l.FirstInFile && l.Line > lines[i-1].Line+1
		l.Idle = !ran[[2]string{l.Place(), clipped(l.Source)}]
	}
	return lines
}

// lineOf returns the place of a step's line in the listing, from 1, or 0.
func lineOf(lines []listingLine, s view.Source) int {
	i, found := slices.BinarySearchFunc(lines, s, func(l listingLine, s view.Source) int { return compareSources(l.Source, s) })
	if !found {
		return 0
	}
	return i + 1
}
