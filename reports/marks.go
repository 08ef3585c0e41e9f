package reports

import "slices"

// A mark is a step in its place. A hidden one is not drawn, and shares an ellipsis with its neighbours.
type mark struct {
	*stepRow
	x, y, row int
	hidden    bool
}

// An ellipsis stands for a stretch of steps.
type ellipsis struct {
	marks []*mark
	x     int
}

// steps counts them, with those that the marks themselves pass over.
func (e *ellipsis) steps() int { return e.marks[len(e.marks)-1].Number - e.marks[0].Number + 1 }

func (m *mark) isFault() bool { return m.Kind == Crash || m.Kind == Failure }

// assignMarks puts each step in its thread's row, adding rows for threads that call nothing.
func (f *figure) assignMarks(steps []stepRow) {
	const mostRows, mostMarks = 64, 30
	drawn := telling(steps, max(mostMarks, min(turns(steps)*2, 4*mostMarks)))
	for i := range steps {
		// An ellipsis for one or two steps would take as much room as they do.
		if i > 0 && drawn[i-1] && slices.Contains(drawn[i:min(i+3, len(drawn))], true) {
			drawn[i] = true
		}
		m, thread := mark{stepRow: &steps[i], hidden: !drawn[i]}, plain(steps[i].Thread)
		b := f.boxOf(m.Op)
		m.row = slices.Index(f.rows, thread)
		switch {
		case b != nil && f.rows[b.row] == thread:
			m.row = b.row
		case b == nil && m.Op >= 0, m.row < 0 && len(f.rows) >= mostRows:
			m.hidden, m.row = true, -1
		case m.row < 0:
			m.row, f.rows = len(f.rows), append(f.rows, thread)
		}
		f.marks = append(f.marks, m)
	}
}

// turns counts the stretches of steps that belong to one operation.
func turns(steps []stepRow) (n int) {
	for i := range steps {
		if i == 0 || steps[i].Thread != steps[i-1].Thread || steps[i].Op != steps[i-1].Op {
			n++
		}
	}
	return n
}

// A weakWrite is the stretch between the two steps of a write, with the reads that fall inside it.
type weakWrite struct {
	begin *mark
	to    int
	reads []*mark
}

func (f *figure) weakWrites() (writes []weakWrite) {
	var open []int
	for i := range f.marks {
		m := &f.marks[i]
		switch {
		case m.hidden:
		case m.Kind == WriteBegins:
			open, writes = append(open, len(writes)), append(writes, weakWrite{begin: m, to: f.right - barHalf})
		case m.Kind == WriteEnds:
			if at := slices.IndexFunc(open, func(w int) bool { return writes[w].begin.Thread == m.Thread }); at >= 0 {
				writes[open[at]].to = m.x
				open = slices.Delete(open, at, at+1)
			}
		case m.Kind == ReadOverlaps:
			for _, w := range open {
				if writes[w].begin.object() == m.object() {
					writes[w].reads = append(writes[w].reads, m)
				}
			}
		}
	}
	return writes
}

// A loopArc leads from the last step that a row takes in a loop back to its first.
type loopArc struct {
	loop        *Loop
	from, to, y int
}

func (f *figure) loopArcs() (arcs []loopArc) {
	for _, m := range f.marks {
		if m.Loop == nil || m.hidden {
			continue
		}
		if i := slices.IndexFunc(arcs, func(a loopArc) bool { return a.loop == m.Loop && a.y == m.y }); i >= 0 {
			arcs[i].to = m.x
		} else {
			arcs = append(arcs, loopArc{m.Loop, m.x, m.x, m.y})
		}
	}
	return arcs
}
