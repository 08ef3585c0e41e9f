package svg

import (
	"html/template"
	"slices"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/view"
)

// A Key explains one sign of a figure.
type Key struct {
	Sign    template.HTML
	Meaning string
}

// Legend returns the keys to the signs that the figure has.
func Legend(f *layout.Figure) (keys []Key) {
	const x, y = 24, 16
	add := func(used bool, meaning string, draw func(d *drawing)) {
		if used {
			d := &drawing{palette: onPage}
			d.open(0, 2*x, 2*y, "")
			draw(d)
			keys = append(keys, Key{d.markup(), meaning})
		}
	}
	anyBar := func(is func(b view.Bar) bool) bool { return slices.ContainsFunc(f.Bars, is) }
	anyMark := func(is func(m layout.Mark) bool) bool { return slices.ContainsFunc(f.Marks, is) }
	step := func(kind string, meaning string) {
		add(anyMark(func(m layout.Mark) bool { return m.Kind == kind }), meaning, func(d *drawing) { d.step(kind, x, y, 9) })
	}

	add(anyBar(func(b view.Bar) bool { return !b.Pending() }), "an operation, from call to return", func(d *drawing) {
		d.rect(2, y-layout.BarHalf, 2*x-4, 2*layout.BarHalf, 5, d.barPen(&view.Op{}))
	})
	add(anyBar(func(b view.Bar) bool { return b.Pending() }), "has not returned", func(d *drawing) {
		d.openBar(2, x, 2*x, y, d.barPen(&view.Op{}))
	})
	add(anyBar(func(b view.Bar) bool { return b.Culprit }), "where it goes wrong", func(d *drawing) {
		d.rect(2, y-layout.BarHalf, 2*x-4, 2*layout.BarHalf, 5, d.barPen(&view.Op{Culprit: true}))
		d.badge(x, y)
	})
	add(anyBar(func(b view.Bar) bool { return b.HasPoint() }), "linearization point", func(d *drawing) {
		if len(f.Marks) > 0 {
			d.circle(x, y, layout.BarHalf+1, pen{stroke: d.good, width: 3})
		} else {
			d.point(x, y, "")
		}
	})
	step("", "a step: one access to shared memory")
	add(anyMark(func(m layout.Mark) bool { return m.Kind == view.WriteBegins }), "a write in progress", func(d *drawing) {
		d.weakWrite(12, 2*x-12, y, 9)
	})
	step(view.ReadOverlaps, "a read during that write")
	step(view.Wait, "waits")
	step(view.Crash, "the process crashes")
	step(view.Failure, "a base object fails")
	add(anyMark(func(m layout.Mark) bool { return m.Loop != nil }), "steps that repeat", func(d *drawing) {
		d.loopArc(14, 2*x-14, y-6)
	})
	return keys
}
