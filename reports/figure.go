package reports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// The measures of a figure, in pixels.
const (
	cellWidth     = 8 // a character of the 13 px fixed-width font
	barHalf       = 12
	margin        = 14
	badgeWidth    = 20 // the cross before a culprit's label
	ellipsisWidth = 36
	widestLabel   = 44 // in cells
	widestLane    = 16 // in cells
)

// A figure is a scene with a place for everything. SVG, TikZ and the page all draw from it.
type figure struct {
	*scene
	width, height int
	// Lane names stand before left, and pending operations run on to right.
	left, right int
	axis        int
	lanes       []lane
	boxes       []box
	brackets    []bracket
	marks       []mark
	ellipses    []ellipsis
}

type lane struct {
	name string
	y    int // of the middle of its bars
}

// A box is a bar in its place.
type box struct {
	*bar
	label       string
	from, to, y int
	// active is where a pending operation's process stopped, if that is known; otherwise it is to.
	active int
	// point is where the operation took effect, and rank its place among those that did, from 1.
	point, rank int
}

func (b *box) labelWidth() int {
	if b.Culprit {
		return cells(b.label)*cellWidth + badgeWidth
	}
	return cells(b.label) * cellWidth
}

// labelLeft centres the label, unless that could put it far out of sight.
func (b *box) labelLeft() int {
	if b.Pending() || b.to-b.from > 560 {
		return b.from + 6
	}
	return (b.from + b.to - b.labelWidth()) / 2
}

// A bracket surrounds the operations of a transaction.
type bracket struct {
	label       string
	from, to, y int
}

// newFigure lays out at most limit operations of t, and the steps. spell turns plain text into
// what the form can show.
func newFigure(t *Timeline, steps []stepRow, limit int, spell func(string) string) *figure {
	f := &figure{scene: newScene(t, limit)}
	for i := range f.bars {
		f.boxes = append(f.boxes, box{bar: &f.bars[i], label: clip(spell(f.bars[i].Text), widestLabel)})
	}
	f.assignMarks(steps)
	f.placeLanes(spell)
	f.placeEvents(steps)
	f.placeBrackets()
	return f
}

// boxOf returns the box that is the timeline's operation op and nothing else, or nil.
func (f *figure) boxOf(op int) *box {
	if i := slices.IndexFunc(f.boxes, func(b box) bool { return b.index == op && b.folded == 0 }); i >= 0 {
		return &f.boxes[i]
	}
	return nil
}

func (f *figure) placeLanes(spell func(string) string) {
	const above, below, bracketRoom, loopRoom = 40, 22, 22, 18
	y := 6
	for row, name := range f.rows {
		name = clip(spell(name), widestLane)
		f.left = max(f.left, margin+cells(name)*cellWidth+margin)
		y += above
		f.lanes = append(f.lanes, lane{name, y})
		y += below
		if slices.ContainsFunc(f.bars, func(b bar) bool { return b.row == row && b.Transaction > 0 }) {
			y += bracketRoom
		}
		if slices.ContainsFunc(f.marks, func(m mark) bool { return m.row == row && m.Loop != nil }) {
			y += loopRoom
		}
	}
	f.axis = y + 12
	f.height = f.axis + margin
}

// placeEvents keeps the order of all events, and gives each no more room than it needs.
func (f *figure) placeEvents(steps []stepRow) {
	const eventGap, labelMargin, faultRoom = 20, 16, 12
	stepGap := max(24, 44-len(steps))
	var (
		x     = f.left - eventGap/2
		rank  int
		loose []*int            // the places of the steps and points since the last call or return
		alias = map[*int]*int{} // places that are those of a step
		last  *mark
	)
	for _, e := range f.events(steps) {
		if e.kind == stepped {
			m := &f.marks[e.of]
			if m.x = x; m.row < 0 {
				continue
			}
			if m.y = f.lanes[m.row].y; m.hidden {
				if last == nil || !last.hidden || last.Op != m.Op || last.row != m.row {
					x += ellipsisWidth
					f.ellipses, loose = append(f.ellipses, ellipsis{x: x - ellipsisWidth/2 + stepGap/2}), nil
				}
				gap := &f.ellipses[len(f.ellipses)-1]
				gap.marks, m.x, last = append(gap.marks, m), gap.x, m
				continue
			}
			if x += stepGap; m.isFault() {
				x += faultRoom
			}
			if last != nil && last.isFault() {
				x += faultRoom
			}
			m.x, last, loose = x, m, append(loose, &m.x)
			continue
		}
		switch b := &f.boxes[e.of]; e.kind {
		case called:
			x += eventGap
			b.from, b.y, loose = x, f.lanes[b.row].y, nil
		case returned:
			x += max(eventGap, min(len(loose), 1)*stepGap)
			// What a long label adds is shared out, so that the steps do not huddle at the left.
			slack := max(0, b.from+b.labelWidth()+labelMargin-x)
			for i, place := range loose {
				*place += slack * (i + 1) / (len(loose) + 1)
			}
			x += slack
			b.to, b.active, loose = x, x, nil
		default:
			rank++
			if b.rank = rank; last != nil && last.Time == b.Point && last.Op == b.index {
				alias[&b.point] = &last.x
				continue
			}
			x += 24
			b.point, loose = x, append(loose, &b.point)
		}
	}
	for place, step := range alias {
		*place = *step
	}
	f.placeRightEdge(x + eventGap)
}

// placeRightEdge runs the pending operations on, past all events and their own labels.
func (f *figure) placeRightEdge(past int) {
	f.right = max(past, f.left+80)
	ending := len("time")
	for i := range f.boxes {
		if b := &f.boxes[i]; b.Pending() {
			f.right = max(f.right, past+24, b.from+b.labelWidth()+24)
			ending = max(ending, cells(b.ending()))
		}
	}
	for i := range f.boxes {
		if b := &f.boxes[i]; b.Pending() {
			b.to, b.active = f.right, f.stopped(b)
		}
	}
	f.width = f.right + 8 + ending*cellWidth + margin
}

// stopped returns where a pending operation's last step ends, or the right edge if it may go on.
func (f *figure) stopped(b *box) int {
	if b.Fate == Looping || len(f.marks) == 0 {
		return f.right
	}
	at := b.from + barHalf
	for _, m := range f.marks {
		if m.Op == b.index && m.row == b.row {
			at = max(at, m.x+barHalf+4)
		}
	}
	return at
}

func (f *figure) placeBrackets() {
	index := map[[2]int]int{}
	for i := range f.boxes {
		b := &f.boxes[i]
		if b.Transaction == 0 {
			continue
		}
		key := [2]int{b.Transaction, b.row}
		if _, ok := index[key]; !ok {
			index[key] = len(f.brackets)
			f.brackets = append(f.brackets, bracket{from: b.from, y: b.y})
		}
		k := &f.brackets[index[key]]
		k.to, k.label = b.to, fmt.Sprintf("T%d%s", b.Transaction, b.outcome())
	}
}

// outcome tells what became of a transaction whose last operation is o, if o shows it.
func (o *Operation) outcome() string {
	switch {
	case o.Pending() || o.Name == spec.Begin:
		return ""
	case o.Name == spec.Commit && o.Result.Bool():
		return " commits"
	case o.Name == spec.Abort, o.Result == history.Bool(false), o.Result.IsNull():
		return " aborts"
	default:
		return ""
	}
}

// spotlight returns the culprit if there is just one and it returned. A band across all lanes then
// shows what came before it, and what overlaps it.
func (f *figure) spotlight() *box {
	var culprit *box
	for i := range f.boxes {
		if b := &f.boxes[i]; b.Culprit {
			if culprit != nil || b.Pending() {
				return nil
			}
			culprit = b
		}
	}
	return culprit
}

// order returns the boxes that have points, as they take effect.
func (f *figure) order() []box {
	order := slices.DeleteFunc(slices.Clone(f.boxes), func(b box) bool { return b.rank == 0 })
	slices.SortFunc(order, func(a, b box) int { return cmp.Compare(a.rank, b.rank) })
	return order
}

func asIs(s string) string { return s }
