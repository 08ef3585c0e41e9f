package svg

import (
	"fmt"
	"html"
	"html/template"
	"strings"
)

// A palette gives a colour to each role in a drawing.
type palette struct {
	paper, ink, muted, rule string
	accent, accentFill      string
	bad, badFill            string
	warn, warnFill          string
	good, quietFill         string
}

var (
	// onPaper is for files, since slide programs know no style sheets.
	onPaper = palette{
		"#ffffff", "#1c2130", "#5a6275", "#dde1ea", "#2b59c3", "#e3ebfd",
		"#c0262d", "#fde4e3", "#8f5a00", "#ffe2a3", "#17753f", "#eef0f5",
	}
	// onPage follows the page's theme.
	onPage = palette{
		"var(--paper)", "var(--ink)", "var(--muted)", "var(--rule)", "var(--accent)", "var(--accent-fill)",
		"var(--bad)", "var(--bad-fill)", "var(--warn)", "var(--warn-fill)", "var(--good)", "var(--quiet-fill)",
	}
)

// A drawing builds SVG. Users' text enters it through open, text and title only, which escape it.
type drawing struct {
	strings.Builder
	palette
}

type pen struct {
	fill, stroke, dash string
	width, opacity     float64
}

func (p pen) String() string {
	s := ` fill="none"`
	if p.fill != "" {
		s = ` fill="` + p.fill + `"`
	}
	if p.stroke != "" {
		s += fmt.Sprintf(` stroke="%s" stroke-width="%g"`, p.stroke, p.width)
	}
	if p.dash != "" {
		s += ` stroke-dasharray="` + p.dash + `"`
	}
	if p.opacity != 0 {
		s += fmt.Sprintf(` opacity="%g"`, p.opacity)
	}
	return s
}

type font struct {
	color, anchor string
	size          int
	mono, bold    bool
}

func (d *drawing) printf(format string, args ...any) { fmt.Fprintf(&d.Builder, format, args...) }

// open starts an image of the stretch from x on. One without a description is hidden from screen readers.
func (d *drawing) open(x, width, height int, description string) {
	d.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="%d 0 %d %d" width="%[2]d" height="%[3]d"`, x, width, height)
	d.printf(` font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" stroke-linejoin="round"`)
	if description == "" {
		d.printf(` aria-hidden="true">` + "\n")
		return
	}
	d.printf(` role="img" aria-label="%s">`+"\n", html.EscapeString(description))
}

func (d *drawing) title(s string) { d.printf("<title>%s</title>", html.EscapeString(s)) }

func (d *drawing) text(x, y int, s string, f font) {
	d.printf(`<text x="%d" y="%d" font-size="%d" fill="%s"`, x, y, f.size, f.color)
	if f.mono {
		d.printf(` font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace"`)
	}
	if f.bold {
		d.printf(` font-weight="bold"`)
	}
	if f.anchor != "" {
		d.printf(` text-anchor="%s"`, f.anchor)
	}
	d.printf(">%s</text>\n", html.EscapeString(s))
}

func (d *drawing) path(p pen, format string, args ...any) {
	d.printf(`<path d="%s"%v/>`+"\n", fmt.Sprintf(format, args...), p)
}

func (d *drawing) rect(x, y, width, height, radius int, p pen) {
	d.printf(`<rect x="%d" y="%d" width="%d" height="%d" rx="%d"%v/>`+"\n", x, y, width, height, radius, p)
}

func (d *drawing) circle(x, y, radius int, p pen) {
	d.printf(`<circle cx="%d" cy="%d" r="%d"%v/>`+"\n", x, y, radius, p)
}

func (d *drawing) cross(x, y, arm int, p pen) {
	d.path(p, "M%d %dl%d %[3]dm0 -%[3]dl-%[3]d %[3]d", x-arm, y-arm, 2*arm)
}

// markup closes the drawing, which has escaped all text, and returns it for a page.
func (d *drawing) markup() template.HTML { return template.HTML(d.String() + "</svg>") }
