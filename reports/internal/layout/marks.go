package layout

import (
	"slices"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// A Mark is a step in its place. A hidden one is not drawn, and shares an ellipsis with its neighbours.
type Mark struct {
	*view.StepRow
	X, Y, row int
	Hidden    bool
}

// An Ellipsis stands for a stretch of steps.
type Ellipsis struct {
	Marks []*Mark
	X     int
}

// Steps counts them, with those that the marks themselves pass over.
func (e *Ellipsis) Steps() int { return e.Marks[len(e.Marks)-1].Number - e.Marks[0].Number + 1 }

// IsFault reports whether the step is a crash or a failure.
func (m *Mark) IsFault() bool { return m.Kind == view.Crash || m.Kind == view.Failure }

// assignMarks puts each step in its thread's row, adding rows for threads that call nothing.
func (f *Figure) assignMarks(steps []view.StepRow) {
	const mostRows, mostMarks = 64, 30
	drawn := view.Telling(steps, max(mostMarks, min(turns(steps)*2, 4*mostMarks)))
	for i := range steps {
		// An Ellipsis for one or two steps would take as much room as they do.
		if i > 0 && drawn[i-1] && slices.Contains(drawn[i:min(i+3, len(drawn))], true) {
			drawn[i] = true
		}
		m, thread := Mark{StepRow: &steps[i], Hidden: !drawn[i]}, plain.Line(steps[i].Thread)
		b := f.BoxOf(m.Op)
		m.row = slices.Index(f.Rows, thread)
		switch {
		case b != nil && f.Rows[b.Row] == thread:
			m.row = b.Row
		case b == nil && m.Op >= 0, m.row < 0 && len(f.Rows) >= mostRows:
			m.Hidden, m.row = true, -1
		case m.row < 0:
			m.row, f.Rows = len(f.Rows), append(f.Rows, thread)
		}
		f.Marks = append(f.Marks, m)
	}
}

// turns counts the stretches of steps that belong to one operation.
func turns(steps []view.StepRow) (n int) {
	for i := range steps {
		if i == 0 || steps[i].Thread != steps[i-1].Thread || steps[i].Op != steps[i-1].Op {
			n++
		}
	}
	return n
}

// A WeakWrite is the stretch between the two steps of a write, with the reads that fall inside it.
type WeakWrite struct {
	Begin *Mark
	To    int
	Reads []*Mark
}

// WeakWrites returns the writes that are drawn in two steps.
func (f *Figure) WeakWrites() (writes []WeakWrite) {
	var open []int
	for i := range f.Marks {
		m := &f.Marks[i]
		switch {
		case m.Hidden:
		case m.Kind == view.WriteBegins:
			open, writes = append(open, len(writes)), append(writes, WeakWrite{Begin: m, To: f.Right - BarHalf})
		case m.Kind == view.WriteEnds:
			if at := slices.IndexFunc(open, func(w int) bool { return writes[w].Begin.Thread == m.Thread }); at >= 0 {
				writes[open[at]].To = m.X
				open = slices.Delete(open, at, at+1)
			}
		case m.Kind == view.ReadOverlaps:
			for _, w := range open {
				if writes[w].Begin.Object() == m.Object() {
					writes[w].Reads = append(writes[w].Reads, m)
				}
			}
		}
	}
	return writes
}

// A LoopArc leads from the last step that a row takes in a loop back to its first.
type LoopArc struct {
	Loop        *view.Loop
	From, To, Y int
}

// LoopArcs returns an arc for each loop and each row that takes part in it.
func (f *Figure) LoopArcs() (arcs []LoopArc) {
	for _, m := range f.Marks {
		if m.Loop == nil || m.Hidden {
			continue
		}
		if i := slices.IndexFunc(arcs, func(a LoopArc) bool { return a.Loop == m.Loop && a.Y == m.Y }); i >= 0 {
			arcs[i].To = m.X
		} else {
			arcs = append(arcs, LoopArc{m.Loop, m.X, m.X, m.Y})
		}
	}
	return arcs
}
