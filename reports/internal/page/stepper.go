package page

import (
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
	// Go is set for plain Go, whose steps stand in a tree of calls.
	Go bool
}

type stepView struct {
	view.StepRow
	Thread, Operation, Access, Remark, Place string
	// Listed is the step's line in the listing, from 1; Sets holds the objects that it changed.
	Listed int
	Sets   []assignment
	// Calls are the lines of the tree that come before the step. Tucked hides it under the last of them.
	Calls  []callView
	Depth  int
	Tucked bool
}

// A callView is a call, or a fold of so many Steps.
type callView struct {
	Function     string
	Depth, Steps int
}

type assignment struct {
	Object int    `json:"object"`
	Value  string `json:"value"`
}

func newStepper(c *view.Schedule, t *view.Timeline, rows []view.StepRow) *stepperView {
	v := &stepperView{Listing: listing(rows, c.Functions), Go: c.HasCalls()}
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
		s.Listed = lineOf(v.Listing, row.Source)
		for _, change := range row.Changes {
			if i, shown := object(view.Object{Name: change.Name}); shown {
				s.Sets = append(s.Sets, assignment{i, plain.Clip(plain.Line(change.Value), widestValue)})
			}
		}
		v.Steps = append(v.Steps, s)
	}
	if v.Go {
		v.arrange(view.Tree(rows))
	}
	return v
}

// arrange puts the steps under their calls.
func (v *stepperView) arrange(branches []view.Branch) {
	next := 0
	for _, b := range branches {
		first := &v.Steps[next]
		call := callView{Function: plain.Clip(plain.Line(b.Function), widestValue), Depth: b.Depth}
		switch b.Kind {
		case view.Leaf:
			first.Depth = b.Depth
			next++
		case view.OpenCall:
			first.Calls = append(first.Calls, call)
		case view.FoldedCall, view.FoldedRun:
			call.Steps = b.Steps()
			first.Calls = append(first.Calls, call)
			for range b.Rows {
				v.Steps[next].Depth, v.Steps[next].Tucked = b.Depth+1, true
				next++
			}
		}
	}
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
