package reports

import (
	"io"
	"strconv"
	"strings"
)

// figureBars is the most operations in a figure for slides.
const figureBars = 24

// SVG writes the timeline as an image for slides: a lane for each process and a bar for each
// operation. Of a long timeline it draws the 24 operations around the culprit, and says so.
func SVG(w io.Writer, t *Timeline) error {
	const lineHeight, captionCell = 17, 7
	f := newFigure(t, nil, figureBars, asIs)
	var captions []string
	if all := f.captions(); len(all) > 0 {
		f.width = max(f.width, 480)
		for _, caption := range all {
			captions = append(captions, wrap(caption, (f.width-2*margin)/captionCell)...)
		}
	}
	d := &drawing{palette: onPaper}
	height := f.height + lineHeight*len(captions) + min(len(captions), 1)*margin
	d.open(0, f.width, height, f.describe())
	d.rect(0, 0, f.width, height, 8, pen{fill: d.paper})
	d.laneNames(f)
	d.timeline(f)
	for i, caption := range captions {
		d.text(margin, f.height+lineHeight*(i+1), caption, font{color: d.muted, size: 12})
	}
	d.printf("</svg>\n")
	_, err := io.WriteString(w, d.String())
	return err
}

// describe is the figure's text alternative.
func (f *figure) describe() string {
	const most = 12
	parts := []string{"Timeline of " + count(len(f.boxes), "operation")}
	for i := range f.boxes {
		if b := &f.boxes[i]; len(f.boxes) <= most || b.Culprit {
			parts = append(parts, f.describeBox(b))
		}
	}
	return strings.Join(parts, ". ") + "."
}

func (f *figure) describeBox(b *box) string {
	s := f.lanes[b.row].name + ": " + clip(b.Text, 400)
	for _, remark := range []string{b.ending(), b.lines()} {
		if remark != "" {
			s += ", " + remark
		}
	}
	if b.Culprit {
		s += ", at fault"
	}
	return s
}

func (d *drawing) laneNames(f *figure) {
	for _, l := range f.lanes {
		d.text(margin, l.y+5, l.name, font{color: d.ink, size: 13, mono: true, bold: true})
	}
}

// timeline draws all of a figure but the names of its lanes, from back to front.
func (d *drawing) timeline(f *figure) {
	if b := f.spotlight(); b != nil && len(f.lanes) > 1 {
		d.rect(b.from, 4, b.to-b.from, f.axis-4, 0, pen{fill: d.badFill, opacity: 0.4})
		d.path(pen{stroke: d.bad, width: 1, dash: "2 4", opacity: 0.7}, "M%d 4V%dM%d 4V%[2]d", b.from, f.axis, b.to)
	}
	for _, l := range f.lanes {
		d.path(pen{stroke: d.rule, width: 1.5}, "M%d %dH%d", f.left, l.y, f.right)
	}
	d.path(pen{stroke: d.muted, width: 1}, "M%d %dH%dm-6 -4l6 4l-6 4", f.left, f.axis, f.right)
	d.text(f.right+8, f.axis+4, "time", font{color: d.muted, size: 12})
	for _, k := range f.brackets {
		y := k.y + barHalf + 5
		d.path(pen{stroke: d.muted, width: 1.2}, "M%d %dv6H%dv-6", k.from, y, k.to)
		d.text((k.from+k.to)/2, y+20, k.label, font{color: d.ink, size: 12, anchor: "middle", bold: true})
	}
	for i := range f.boxes {
		d.box(f, &f.boxes[i])
	}
	d.schedule(f)
	for i := range f.boxes {
		d.label(&f.boxes[i])
	}
	for _, b := range f.order() {
		d.printf(`<g class="point">`)
		if len(f.marks) > 0 {
			d.circle(b.point, b.y, barHalf+1, pen{stroke: d.good, width: 3})
		} else {
			d.point(b.point, b.y, strconv.Itoa(b.rank))
		}
		d.printf("</g>\n")
	}
}

func (d *drawing) point(x, y int, rank string) {
	d.circle(x, y, 9, pen{fill: d.good})
	d.text(x, y+4, rank, font{color: d.paper, size: 11, anchor: "middle", bold: true})
}

func (d *drawing) barPen(o *Operation) pen {
	switch {
	case o.Culprit:
		return pen{fill: d.badFill, stroke: d.bad, width: 2.5}
	case o.Setup:
		return pen{fill: d.quietFill, stroke: d.muted, width: 1.2}
	default:
		return pen{fill: d.accentFill, stroke: d.accent, width: 1.2}
	}
}

func (d *drawing) box(f *figure, b *box) {
	d.printf(`<g>`)
	d.title(f.describeBox(b))
	if p := d.barPen(&b.Operation); b.Pending() {
		d.openBar(b.from, b.active, b.to, b.y, p)
	} else {
		d.rect(b.from, b.y-barHalf, b.to-b.from, 2*barHalf, 5, p)
	}
	d.printf("</g>\n")
}

func (d *drawing) label(b *box) {
	left := b.labelLeft()
	name, ending := font{color: d.ink, size: 13, mono: true}, font{color: d.muted, size: 13}
	if !b.Culprit {
		d.printf(`<g class="op">`)
	} else {
		d.printf(`<g class="op culprit">`)
		d.badge(left+7, b.y-barHalf-12)
		left += badgeWidth
		name.color, name.bold, ending.color, ending.bold = d.bad, true, d.bad, true
	}
	d.text(left, b.y-barHalf-7, b.label, name)
	if b.Pending() {
		d.text(b.to+8, b.y+4, b.ending(), ending)
	}
	d.printf("</g>\n")
}

// openBar draws a bar with no right end, filled as far as active and dashed from there on.
func (d *drawing) openBar(from, active, to, y int, p pen) {
	active = max(from+6, min(active, to-24))
	d.path(p, "M%d %dH%dq-5 0 -5 5v%dq0 5 5 5H%[1]d", active, y-barHalf, from+5, 2*barHalf-10)
	d.rect(active, y-barHalf, to-active, 2*barHalf, 0, pen{fill: p.fill, opacity: 0.4})
	d.path(pen{stroke: p.stroke, width: p.width, dash: "4 4"}, "M%d %dH%dM%[1]d %[4]dH%[3]d", active, y-barHalf, to, y+barHalf)
}

// badge marks a culprit by shape as well as by colour.
func (d *drawing) badge(x, y int) {
	d.circle(x, y, 7, pen{fill: d.bad})
	d.cross(x, y, 3, pen{stroke: d.paper, width: 1.8})
}

func (d *drawing) schedule(f *figure) {
	const radius = 9
	for _, gap := range f.ellipses {
		y := gap.marks[0].y
		for _, dx := range []int{-8, 0, 8} {
			d.circle(gap.x+dx, y, 2, pen{fill: d.muted})
		}
		if gap.marks[0].Loop == nil {
			d.text(gap.x, y+barHalf+13, count(gap.steps(), "step"), font{color: d.muted, size: 11, anchor: "middle"})
		}
	}
	for _, w := range f.weakWrites() {
		d.weakWrite(w.begin.x, w.to, w.begin.y, radius)
		for _, read := range w.reads {
			d.path(pen{stroke: d.warn, width: 1.5, dash: "3 3"}, "M%d %dV%d", read.x, read.y, w.begin.y)
			d.circle(read.x, w.begin.y, 3, pen{fill: d.warn})
		}
	}
	for _, arc := range f.loopArcs() {
		rounds := "× " + grouped(arc.loop.Rounds)
		if arc.loop.Endless {
			rounds = "for ever"
		}
		d.loopArc(arc.from, arc.to, arc.y+barHalf+2)
		d.text((arc.from+arc.to)/2, arc.y+barHalf+26, rounds, font{color: d.warn, size: 11, anchor: "middle", bold: true})
	}
	for i, m := range f.marks {
		d.printf(`<g class="mark" data-step="%d" data-x="%d">`, i+1, m.x)
		if !m.hidden {
			d.title(strconv.Itoa(m.Number) + ". " + clip(plain(m.Access), 200))
			d.step(m.Kind, m.x, m.y, radius)
			if number := strconv.Itoa(m.Number); len(number) <= 4 {
				d.text(m.x, m.y+4, number, font{color: d.ink, size: min(11, 15-2*len(number)), anchor: "middle"})
			}
			if m.isFault() && m.Loop == nil {
				d.printf("<g>")
				d.text(m.x, m.y+barHalf+14, string(m.Kind), font{color: d.bad, size: 11, anchor: "middle", bold: true})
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
func (d *drawing) step(kind StepKind, x, y, r int) {
	p := pen{fill: d.paper, stroke: d.muted, width: 1.2}
	switch kind {
	case ReadOverlaps:
		p.fill, p.stroke = d.warnFill, d.warn
		d.path(p, "M%d %dl%d %[3]dl-%[3]d %[3]dl-%[3]d -%[3]dz", x, y-r-3, r+3)
	case Crash:
		p.stroke, p.width = d.bad, 2
		d.cross(x, y, r+3, p)
		d.circle(x, y, r, p)
	case Failure:
		p.stroke, p.width = d.bad, 2
		d.path(p, "M%d %dl%d %dh-%dz", x, y-r-6, r+4, 2*r+5, 2*r+8)
	case Wait:
		d.rect(x-r, y-r, 2*r, 2*r, 1, p)
	default:
		d.circle(x, y, r, p)
	}
}
