// Package svg draws figures, their legends and plots of steps, for files and for the page.
package svg

import (
	"html/template"
	"io"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// Write writes the timeline as an image that stands alone.
func Write(w io.Writer, t *view.Timeline) error {
	const lineHeight, captionCell = 17, 7
	f := layout.Slide(t, layout.AsIs)
	var captions []string
	if all := f.Captions(); len(all) > 0 {
		f.Width = max(f.Width, 480)
		for _, caption := range all {
			captions = append(captions, plain.Wrap(caption, (f.Width-2*layout.Margin)/captionCell)...)
		}
	}
	d := &drawing{palette: onPaper}
	height := f.Height + lineHeight*len(captions) + min(len(captions), 1)*layout.Margin
	d.open(0, f.Width, height, f.Describe())
	d.rect(0, 0, f.Width, height, 8, pen{fill: d.paper})
	d.laneNames(f)
	d.timeline(f)
	for i, caption := range captions {
		d.text(layout.Margin, f.Height+lineHeight*(i+1), caption, font{color: d.muted, size: 12})
	}
	d.printf("</svg>\n")
	_, err := io.WriteString(w, d.String())
	return err
}

// Inline draws a figure for a page, in two images that meet at x = split: the names of the lanes,
// and the lanes with a cursor for the script to move.
func Inline(f *layout.Figure, split int) (names, lanes template.HTML) {
	left, right := &drawing{palette: onPage}, &drawing{palette: onPage}
	left.open(0, split, f.Height, "")
	left.laneNames(f)
	right.open(split, f.Width-split, f.Height, f.Describe())
	right.printf(`<g class="cursor">`)
	right.rect(-layout.BarHalf, 2, 2*layout.BarHalf, f.Axis-2, 6, pen{fill: right.accent, opacity: 0.16})
	right.printf(`</g>`)
	right.timeline(f)
	return left.markup(), right.markup()
}
