package svg

import (
	"strconv"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

func (d *drawing) laneNames(f *layout.Figure) {
	for _, l := range f.Lanes {
		d.text(layout.Margin, l.Y+5, l.Name, font{color: d.ink, size: 13, mono: true, bold: true})
	}
}

// timeline draws all of a figure but the names of its lanes, from back to front.
func (d *drawing) timeline(f *layout.Figure) {
	if b := f.Spotlight(); b != nil && len(f.Lanes) > 1 {
		d.rect(b.From, 4, b.To-b.From, f.Axis-4, 0, pen{fill: d.badFill, opacity: 0.4})
		d.path(pen{stroke: d.bad, width: 1, dash: "2 4", opacity: 0.7}, "M%d 4V%dM%d 4V%[2]d", b.From, f.Axis, b.To)
	}
	for _, l := range f.Lanes {
		d.path(pen{stroke: d.rule, width: 1.5}, "M%d %dH%d", f.Left, l.Y, f.Right)
	}
	d.path(pen{stroke: d.muted, width: 1}, "M%d %dH%dm-6 -4l6 4l-6 4", f.Left, f.Axis, f.Right)
	d.text(f.Right+8, f.Axis+4, "time", font{color: d.muted, size: 12})
	for _, k := range f.Brackets {
		y := k.Y + layout.BarHalf + 5
		d.path(pen{stroke: d.muted, width: 1.2}, "M%d %dv6H%dv-6", k.From, y, k.To)
		d.text((k.From+k.To)/2, y+20, k.Caption, font{color: d.ink, size: 12, anchor: "middle", bold: true})
	}
	for i := range f.Boxes {
		d.box(f, &f.Boxes[i])
	}
	d.schedule(f)
	for i := range f.Boxes {
		d.label(&f.Boxes[i])
	}
	for _, b := range f.Order() {
		d.printf(`<g class="point">`)
		if len(f.Marks) > 0 {
			d.circle(b.PointX, b.Y, layout.BarHalf+1, pen{stroke: d.good, width: 3})
		} else {
			d.point(b.PointX, b.Y, strconv.Itoa(b.Rank))
		}
		d.printf("</g>\n")
	}
}

func (d *drawing) point(x, y int, rank string) {
	d.circle(x, y, 9, pen{fill: d.good})
	d.text(x, y+4, rank, font{color: d.paper, size: 11, anchor: "middle", bold: true})
}

func (d *drawing) barPen(o *view.Op) pen {
	switch {
	case o.Culprit:
		return pen{fill: d.badFill, stroke: d.bad, width: 2.5}
	case o.Setup:
		return pen{fill: d.quietFill, stroke: d.muted, width: 1.2}
	default:
		return pen{fill: d.accentFill, stroke: d.accent, width: 1.2}
	}
}

func (d *drawing) box(f *layout.Figure, b *layout.Box) {
	d.printf(`<g>`)
	d.title(f.DescribeBox(b))
	if p := d.barPen(&b.Op); b.Pending() {
		d.openBar(b.From, b.Active, b.To, b.Y, p)
	} else {
		d.rect(b.From, b.Y-layout.BarHalf, b.To-b.From, 2*layout.BarHalf, 5, p)
	}
	d.printf("</g>\n")
}

func (d *drawing) label(b *layout.Box) {
	left := b.LabelLeft()
	name, ending := font{color: d.ink, size: 13, mono: true}, font{color: d.muted, size: 13}
	if !b.Culprit {
		d.printf(`<g class="op">`)
	} else {
		d.printf(`<g class="op culprit">`)
		d.badge(left+7, b.Y-layout.BarHalf-12)
		left += layout.BadgeWidth
		name.color, name.bold, ending.color, ending.bold = d.bad, true, d.bad, true
	}
	d.text(left, b.Y-layout.BarHalf-7, b.Caption, name)
	if b.Pending() {
		d.text(b.To+8, b.Y+4, b.Ending(), ending)
	}
	d.printf("</g>\n")
}

// openBar draws a bar with no right end, filled as far as active and dashed from there on.
func (d *drawing) openBar(from, active, to, y int, p pen) {
	active = max(from+6, min(active, to-24))
	d.path(p, "M%d %dH%dq-5 0 -5 5v%dq0 5 5 5H%[1]d", active, y-layout.BarHalf, from+5, 2*layout.BarHalf-10)
	d.rect(active, y-layout.BarHalf, to-active, 2*layout.BarHalf, 0, pen{fill: p.fill, opacity: 0.4})
	d.path(pen{stroke: p.stroke, width: p.width, dash: "4 4"}, "M%d %dH%dM%[1]d %[4]dH%[3]d", active, y-layout.BarHalf, to, y+layout.BarHalf)
}

// badge marks a culprit by shape as well as by colour.
func (d *drawing) badge(x, y int) {
	d.circle(x, y, 7, pen{fill: d.bad})
	d.cross(x, y, 3, pen{stroke: d.paper, width: 1.8})
}

func (d *drawing) schedule(f *layout.Figure) {
	const radius = 9
	for _, gap := range f.Ellipses {
		y := gap.Marks[0].Y
		for _, dx := range []int{-8, 0, 8} {
			d.circle(gap.X+dx, y, 2, pen{fill: d.muted})
		}
		if gap.Marks[0].Loop == nil {
			d.text(gap.X, y+layout.BarHalf+13, plain.Count(gap.Steps(), "step"), font{color: d.muted, size: 11, anchor: "middle"})
		}
	}
	for _, w := range f.WeakWrites() {
		d.weakWrite(w.Begin.X, w.To, w.Begin.Y, radius)
		for _, read := range w.Reads {
			d.path(pen{stroke: d.warn, width: 1.5, dash: "3 3"}, "M%d %dV%d", read.X, read.Y, w.Begin.Y)
			d.circle(read.X, w.Begin.Y, 3, pen{fill: d.warn})
		}
	}
	for _, arc := range f.LoopArcs() {
		rounds := "× " + plain.Grouped(arc.Loop.Rounds)
		if arc.Loop.Endless {
			rounds = "for ever"
		}
		d.loopArc(arc.From, arc.To, arc.Y+layout.BarHalf+2)
		d.text((arc.From+arc.To)/2, arc.Y+layout.BarHalf+26, rounds, font{color: d.warn, size: 11, anchor: "middle", bold: true})
	}
	for i, m := range f.Marks {
		d.printf(`<g class="mark" data-step="%d" data-x="%d">`, i+1, m.X)
		if !m.Hidden {
			d.title(strconv.Itoa(m.Number) + ". " + plain.Clip(plain.Line(m.Access), 200))
			d.step(m.Kind, m.X, m.Y, radius)
			if number := strconv.Itoa(m.Number); len(number) <= 4 {
				d.text(m.X, m.Y+4, number, font{color: d.ink, size: min(11, 15-2*len(number)), anchor: "middle"})
			}
			if m.IsFault() && m.Loop == nil {
				d.printf("<g>")
				d.text(m.X, m.Y+layout.BarHalf+14, m.Kind, font{color: d.bad, size: 11, anchor: "middle", bold: true})
				d.printf("</g>")
			}
		}
		d.printf("</g>\n")
	}
}

func (d *drawing) weakWrite(from, to, y, radius int) {
	d.rect(from-radius-1, y-radius-1, to-from+2*radius+2, 2*radius+2, radius+1, pen{fill: d.warnFill, stroke: d.warn, width: 1})
}

func (d *drawing) loopArc(from, to, y int) {
	d.path(pen{stroke: d.warn, width: 1.5}, "M%d %dv6q0 5 -5 5H%dq-5 0 -5 -5v-6m-4 5l4 -5l4 5", to+6, y, from-1)
}

// step draws a step's shape, which tells its kind.
func (d *drawing) step(kind string, x, y, r int) {
	p := pen{fill: d.paper, stroke: d.muted, width: 1.2}
	switch kind {
	case view.ReadOverlaps:
		p.fill, p.stroke = d.warnFill, d.warn
		d.path(p, "M%d %dl%d %[3]dl-%[3]d %[3]dl-%[3]d -%[3]dz", x, y-r-3, r+3)
	case view.Crash:
		p.stroke, p.width = d.bad, 2
		d.cross(x, y, r+3, p)
		d.circle(x, y, r, p)
	case view.Failure:
		p.stroke, p.width = d.bad, 2
		d.path(p, "M%d %dl%d %dh-%dz", x, y-r-6, r+4, 2*r+5, 2*r+8)
	case view.Wait:
		d.rect(x-r, y-r, 2*r, 2*r, 1, p)
	default:
		d.circle(x, y, r, p)
	}
}
