// Package layout gives a place to everything in a timeline's figure.
package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// The measures of a figure, in pixels.
const (
	cellWidth     = 8 // a character of the 13 px fixed-width font
	BarHalf       = 12
	Margin        = 14
	BadgeWidth    = 20 // the cross before a culprit's label
	ellipsisWidth = 36
	WidestLabel   = 44 // in cells
	widestLane    = 16 // in cells
)

// A Figure is a scene with a place for everything. SVG, TikZ and the page all draw from it.
type Figure struct {
	*view.Scene
	Width, Height int
	// Lane names stand before Left, and pending operations run on to Right.
	Left, Right int
	Axis        int
	Lanes       []Lane
	Boxes       []Box
	Brackets    []Bracket
	Marks       []Mark
	Ellipses    []Ellipsis
}

// A Lane is the line of one process.
type Lane struct {
	Name string
	Y    int // of the middle of its bars
}

// A Box is a bar in its place.
type Box struct {
	*view.Bar
	Caption     string
	From, To, Y int
	// Active is where a pending operation's process stopped, if that is known; otherwise it is To.
	Active int
	// PointX is where the operation took effect, and Rank its place among those that did, from 1.
	PointX, Rank int
}

// LabelWidth returns the room that the caption takes, with a culprit's badge.
func (b *Box) LabelWidth() int {
	if b.Culprit {
		return plain.Cells(b.Caption)*cellWidth + BadgeWidth
	}
	return plain.Cells(b.Caption) * cellWidth
}

// LabelLeft centres the label, unless that could put it far out of sight.
func (b *Box) LabelLeft() int {
	if b.Pending() || b.To-b.From > 560 {
		return b.From + 6
	}
	return (b.From + b.To - b.LabelWidth()) / 2
}

// A Bracket surrounds the operations of a transaction.
type Bracket struct {
	Caption     string
	From, To, Y int
}

// New lays out at most limit operations of t, and the steps. spell turns plain text into
// what the form can show.
func New(t *view.Timeline, steps []view.StepRow, limit int, spell func(string) string) *Figure {
	f := &Figure{Scene: view.NewScene(t, limit)}
	for i := range f.Bars {
		f.Boxes = append(f.Boxes, Box{Bar: &f.Bars[i], Caption: plain.Clip(spell(f.Bars[i].Text), WidestLabel)})
	}
	f.assignMarks(steps)
	f.placeLanes(spell)
	f.placeEvents(steps)
	f.placeBrackets()
	return f
}

// BoxOf returns the box that is the timeline's operation op and nothing else, or nil.
func (f *Figure) BoxOf(op int) *Box {
	if i := slices.IndexFunc(f.Boxes, func(b Box) bool { return b.Index == op && b.Folded == 0 }); i >= 0 {
		return &f.Boxes[i]
	}
	return nil
}

func (f *Figure) placeLanes(spell func(string) string) {
	const above, below, bracketRoom, loopRoom = 40, 22, 22, 18
	y := 6
	for row, name := range f.Rows {
		name = plain.Clip(spell(name), widestLane)
		f.Left = max(f.Left, Margin+plain.Cells(name)*cellWidth+Margin)
		y += above
		f.Lanes = append(f.Lanes, Lane{name, y})
		y += below
		if slices.ContainsFunc(f.Bars, func(b view.Bar) bool { return b.Row == row && b.Transaction > 0 }) {
			y += bracketRoom
		}
		if slices.ContainsFunc(f.Marks, func(m Mark) bool { return m.row == row && m.Loop != nil }) {
			y += loopRoom
		}
	}
	f.Axis = y + 12
	f.Height = f.Axis + Margin
}

// placeEvents keeps the order of all events, and gives each no more room than it needs.
func (f *Figure) placeEvents(steps []view.StepRow) {
	const eventGap, labelMargin, faultRoom = 20, 16, 12
	stepGap := max(24, 44-len(steps))
	var (
		x     = f.Left - eventGap/2
		rank  int
		loose []*int            // the places of the steps and points since the last call or return
		alias = map[*int]*int{} // places that are those of a step
		last  *Mark
	)
	for _, e := range f.Events(steps) {
		if e.Kind == view.Stepped {
			m := &f.Marks[e.Of]
			m.X = x
			if m.row < 0 {
				continue
			}
			m.Y = f.Lanes[m.row].Y
			if m.Hidden {
				if last == nil || !last.Hidden || last.Op != m.Op || last.row != m.row {
					x += ellipsisWidth
					f.Ellipses, loose = append(f.Ellipses, Ellipsis{X: x - ellipsisWidth/2 + stepGap/2}), nil
				}
				gap := &f.Ellipses[len(f.Ellipses)-1]
				gap.Marks, m.X, last = append(gap.Marks, m), gap.X, m
				continue
			}
			x += stepGap
			if m.IsFault() {
				x += faultRoom
			}
			if last != nil && last.IsFault() {
				x += faultRoom
			}
			m.X, last, loose = x, m, append(loose, &m.X)
			continue
		}
		switch b := &f.Boxes[e.Of]; e.Kind {
		case view.Called:
			x += eventGap
			b.From, b.Y, loose = x, f.Lanes[b.Row].Y, nil
		case view.Returned:
			x += max(eventGap, min(len(loose), 1)*stepGap)
			// What a long label adds is shared out, so that the steps do not huddle at the left.
			slack := max(0, b.From+b.LabelWidth()+labelMargin-x)
			for i, place := range loose {
				*place += slack * (i + 1) / (len(loose) + 1)
			}
			x += slack
			b.To, b.Active, loose = x, x, nil
		default:
			rank++
			b.Rank = rank
			if last != nil && last.Time == b.Point && last.Op == b.Index {
				alias[&b.PointX] = &last.X
				continue
			}
			x += 24
			b.PointX, loose = x, append(loose, &b.PointX)
		}
	}
	for place, step := range alias {
		*place = *step
	}
	f.placeRightEdge(x + eventGap)
}

// placeRightEdge runs the pending operations on, past all events and their own labels.
func (f *Figure) placeRightEdge(past int) {
	f.Right = max(past, f.Left+80)
	ending := len("time")
	for i := range f.Boxes {
		if b := &f.Boxes[i]; b.Pending() {
			f.Right = max(f.Right, past+24, b.From+b.LabelWidth()+24)
			ending = max(ending, plain.Cells(b.Ending()))
		}
	}
	for i := range f.Boxes {
		if b := &f.Boxes[i]; b.Pending() {
			b.To, b.Active = f.Right, f.stopped(b)
		}
	}
	f.Width = f.Right + 8 + ending*cellWidth + Margin
}

// stopped returns where a pending operation's last step ends, or the right edge if it may go on.
func (f *Figure) stopped(b *Box) int {
	if b.Fate == view.Looping || len(f.Marks) == 0 {
		return f.Right
	}
	at := b.From + BarHalf
	for _, m := range f.Marks {
		if m.Op == b.Index && m.row == b.Row {
			at = max(at, m.X+BarHalf+4)
		}
	}
	return at
}

func (f *Figure) placeBrackets() {
	index := map[[2]int]int{}
	for i := range f.Boxes {
		b := &f.Boxes[i]
		if b.Transaction == 0 {
			continue
		}
		key := [2]int{b.Transaction, b.Row}
		if _, ok := index[key]; !ok {
			index[key] = len(f.Brackets)
			f.Brackets = append(f.Brackets, Bracket{From: b.From, Y: b.Y})
		}
		k := &f.Brackets[index[key]]
		k.To, k.Caption = b.To, fmt.Sprintf("T%d%s", b.Transaction, b.Outcome())
	}
}

// Spotlight returns the culprit if there is just one and it returned. A band across all lanes then
// shows what came before it, and what overlaps it.
func (f *Figure) Spotlight() *Box {
	var culprit *Box
	for i := range f.Boxes {
		if b := &f.Boxes[i]; b.Culprit {
			if culprit != nil || b.Pending() {
				return nil
			}
			culprit = b
		}
	}
	return culprit
}

// Order returns the boxes that have points, as they take effect.
func (f *Figure) Order() []Box {
	order := slices.DeleteFunc(slices.Clone(f.Boxes), func(b Box) bool { return b.Rank == 0 })
	slices.SortFunc(order, func(a, b Box) int { return cmp.Compare(a.Rank, b.Rank) })
	return order
}

// AsIs is the spelling of forms that can show any plain text.
func AsIs(s string) string { return s }

// Slide lays out the operations around the culprit, as many as fit on a slide.
func Slide(t *view.Timeline, spell func(string) string) *Figure {
	const mostBars = 24
	return New(t, nil, mostBars, spell)
}

// Describe is the figure's text alternative.
func (f *Figure) Describe() string {
	const most = 12
	parts := []string{"Timeline of " + plain.Count(len(f.Boxes), "operation")}
	if len(f.Boxes) == 0 && len(f.Lanes) > 0 {
		parts[0] = "The steps of " + plain.Count(len(f.Lanes), "goroutine")
	}
	for i := range f.Boxes {
		if b := &f.Boxes[i]; len(f.Boxes) <= most || b.Culprit {
			parts = append(parts, f.DescribeBox(b))
		}
	}
	return strings.Join(parts, ". ") + "."
}

// DescribeBox is the text alternative of one box.
func (f *Figure) DescribeBox(b *Box) string {
	s := f.Lanes[b.Row].Name + ": " + plain.Clip(b.Text, 400)
	for _, remark := range []string{b.Ending(), b.Lines()} {
		if remark != "" {
			s += ", " + remark
		}
	}
	if b.Culprit {
		s += ", at fault"
	}
	return s
}
