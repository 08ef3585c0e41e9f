package svg

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// Plot draws the steps against the participants, with the stated bound as a dashed line.
func Plot(c view.Curve) template.HTML {
	const width, height, left, right, top, bottom = 360, 240, 52, 336, 40, 192
	first, last := c.Points[0].Participants, c.Points[len(c.Points)-1].Participants
	highest := 1
	for _, p := range c.Points {
		highest = max(highest, p.Steps+1, p.Bound)
	}
	tick := roundTick(highest)
	highest = (highest + tick - 1) / tick * tick
	x := func(participants int) int {
		if first == last {
			return (left + right) / 2
		}
		return left + 20 + (participants-first)*(right-left-40)/(last-first)
	}
	y := func(steps int) int { return bottom - int(float64(steps)/float64(highest)*(bottom-top)) }

	d := &drawing{palette: onPage}
	d.open(0, width, height, "Most steps of "+c.Operation+" against the number of participants")
	d.text(12, 16, plain.Clip(c.Operation, 24), font{color: d.ink, size: 13, mono: true, bold: true})
	for steps := 0; steps <= highest; steps += tick {
		d.path(pen{stroke: d.rule, width: 1}, "M%d %dH%d", left, y(steps), right)
		d.text(left-8, y(steps)+4, plain.Grouped(steps), font{color: d.muted, size: 11, anchor: "end"})
	}
	d.text((left+right)/2, height-8, "processes that take part", font{color: d.muted, size: 12, anchor: "middle"})
	d.printf(`<g transform="rotate(-90)">`)
	d.text(-(top+bottom)/2, 14, "steps", font{color: d.muted, size: 12, anchor: "middle"})
	d.printf(`</g>`)
	var seen, bound []string
	for _, p := range c.Points {
		seen = append(seen, fmt.Sprintf("%d %d", x(p.Participants), y(p.Steps)))
		if p.Bound > 0 {
			bound = append(bound, fmt.Sprintf("%d %d", x(p.Participants), y(p.Bound)))
			d.path(pen{stroke: d.muted, width: 1.5}, "M%d %dh12", x(p.Participants)-6, y(p.Bound))
		}
	}
	if len(bound) > 0 {
		dashed := pen{stroke: d.muted, width: 1.5, dash: "5 4"}
		d.path(dashed, "M%s", strings.Join(bound, "L"))
		d.path(dashed, "M%d 12h23", right-100)
		d.text(right, 16, "stated bound", font{color: d.muted, size: 11, anchor: "end"})
	}
	d.path(pen{stroke: d.accent, width: 2}, "M%s", strings.Join(seen, "L"))
	const labelWidth = 24
	labelled := -labelWidth
	for _, p := range c.Points {
		px, py := x(p.Participants), y(p.Steps)
		over := p.Bound > 0 && p.Steps > p.Bound
		if over {
			d.cross(px, py, 5, pen{stroke: d.bad, width: 2.5})
		} else {
			d.circle(px, py, 4, pen{fill: d.accent})
		}
		if px-labelled >= labelWidth {
			labelled = px
			d.text(px, bottom+17, strconv.Itoa(p.Participants), font{color: d.muted, size: 11, anchor: "middle"})
			// The number stands on the side away from the bound.
			if py -= 9; p.Bound > p.Steps && py+28 < bottom {
				py += 26
			}
			d.text(px, py, plain.Grouped(p.Steps), font{color: d.ink, size: 11, anchor: "middle", bold: over})
		}
	}
	return d.markup()
}

// roundTick returns the least of 1, 2, 5, 10, 20 and so on that cuts highest into at most 5 parts.
func roundTick(highest int) int {
	for power := 1; ; power *= 10 {
		for _, tick := range []int{power, 2 * power, 5 * power} {
			if (highest-1)/tick < 5 {
				return tick
			}
		}
	}
}
