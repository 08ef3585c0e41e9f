package reports

import (
	"html/template"
	"slices"
)

// A key explains one sign of a figure.
type key struct {
	Sign    template.HTML
	Meaning string
}

// legend returns the keys to the signs that the figure has.
func (f *figure) legend() (keys []key) {
	const x, y = 24, 16
	add := func(used bool, meaning string, draw func(d *drawing)) {
		if used {
			d := &drawing{palette: onPage}
			d.open(0, 2*x, 2*y, "")
			draw(d)
			keys = append(keys, key{d.markup(), meaning})
		}
	}
	anyBar := func(is func(b bar) bool) bool { return slices.ContainsFunc(f.bars, is) }
	anyMark := func(is func(m mark) bool) bool { return slices.ContainsFunc(f.marks, is) }
	step := func(kind StepKind, meaning string) {
		add(anyMark(func(m mark) bool { return m.Kind == kind }), meaning, func(d *drawing) { d.step(kind, x, y, 9) })
	}

	add(anyBar(func(b bar) bool { return !b.Pending() }), "an operation, from call to return", func(d *drawing) {
		d.rect(2, y-barHalf, 2*x-4, 2*barHalf, 5, d.barPen(&Operation{}))
	})
	add(anyBar(func(b bar) bool { return b.Pending() }), "has not returned", func(d *drawing) {
		d.openBar(2, x, 2*x, y, d.barPen(&Operation{}))
	})
	add(anyBar(func(b bar) bool { return b.Culprit }), "where it goes wrong", func(d *drawing) {
		d.rect(2, y-barHalf, 2*x-4, 2*barHalf, 5, d.barPen(&Operation{Culprit: true}))
		d.badge(x, y)
	})
	add(anyBar(func(b bar) bool { return b.hasPoint() }), "linearization point", func(d *drawing) {
		if len(f.marks) > 0 {
			d.circle(x, y, barHalf+1, pen{stroke: d.good, width: 3})
		} else {
			d.point(x, y, "")
		}
	})
	step("", "a step: one access to shared memory")
	add(anyMark(func(m mark) bool { return m.Kind == WriteBegins }), "a write in progress", func(d *drawing) {
		d.weakWrite(12, 2*x-12, y, 9)
	})
	step(ReadOverlaps, "a read during that write")
	step(Wait, "waits")
	step(Crash, "the process crashes")
	step(Failure, "a base object fails")
	add(anyMark(func(m mark) bool { return m.Loop != nil }), "steps that repeat", func(d *drawing) {
		d.loopArc(14, 2*x-14, y-6)
	})
	return keys
}
