// Package tikz draws figures for LaTeX.
package tikz

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/view"
)

// tikzHead lets one file be both a document and something to \input. It needs no TikZ library.
const tikzHead = `% A history drawn by interleave. Compile this file as it is, or \input it after \usepackage{tikz}.
% For an exam paper, \def\interleaveplain{} before the \input hides the culprit and the points.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\interleavebegin{\begingroup\setbox0=\hbox\bgroup}
  \def\interleaveend{\egroup\noindent\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\box0}\else\box0\fi\endgroup}
\else
  \def\interleavebegin{\documentclass{article}\usepackage{tikz}\begin{document}\setbox0=\hbox\bgroup}
  \def\interleaveend{\egroup\ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
    \pdfpagewidth=\dimexpr\wd0+4mm\relax \pdfpageheight=\dimexpr\ht0+4mm\relax
    \hoffset=\dimexpr2mm-1in\relax \voffset=\hoffset \shipout\box0 \end{document}}
\fi
\interleavebegin
\begin{tikzpicture}[x=1mm, y=-1mm, font=\ttfamily\fontsize{10}{12}\selectfont\frenchspacing, inner sep=0pt,
  lane/.style={black!15, line width=0.8pt},
  operation/.style={draw=blue!60!black, fill=blue!10, rounded corners=1mm},
  setup/.style={operation, draw=black!60, fill=black!6},
  culprit/.style={operation, draw=red!75!black, fill=red!12, line width=1.6pt},
  open/.style={fill=none, dashed, sharp corners},
  culprit label/.style={text=red!75!black, xshift=2.3mm},
  band/.style={fill=red!5},
  badge/.style={circle, fill=red!75!black, text=white, minimum size=3.6mm, node contents={$\times$}},
  point/.style={circle, fill=green!45!black, text=white, minimum size=4.4mm, font=\sffamily\bfseries\scriptsize},
  remark/.style={text=black!65, font=\sffamily\fontsize{9}{11}\selectfont}]
\ifdefined\interleaveplain
  \tikzset{culprit/.style=operation, culprit label/.style={}, band/.style={},
    badge/.style={node contents={}}, point/.style={opacity=0}}
\fi
`

// Write writes the timeline for LaTeX. The file compiles as it is, and can be \input too.
func Write(w io.Writer, t *view.Timeline) error {
	f := layout.Slide(t, spellForTeX)
	var b strings.Builder
	b.WriteString(tikzHead)
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }

	if s := f.Spotlight(); s != nil && len(f.Lanes) > 1 {
		line(`\path[band] %s rectangle %s;`, at(s.From, 4), at(s.To, f.Axis))
	}
	for _, l := range f.Lanes {
		line(`\draw[lane] %s -- %s; \node[anchor=west] at %s {%s};`, at(f.Left, l.Y), at(f.Right, l.Y), at(layout.Margin, l.Y), tex(l.Name))
	}
	line(`\draw[black!65, ->] %s -- %s node[remark, right=1mm] {time};`, at(f.Left, f.Axis), at(f.Right, f.Axis))
	for _, k := range f.Brackets {
		y := k.Y + layout.BarHalf + 5
		line(`\draw[black!65] %s -- %s -- node[remark, below=1mm] {%s} %s -- %s;`,
			at(k.From, y), at(k.From, y+6), k.Caption, at(k.To, y+6), at(k.To, y))
	}
	for i := range f.Boxes {
		drawBox(&f.Boxes[i], line)
	}
	for i, caption := range f.Captions() {
		if i == 0 {
			line(`\coordinate (caption) at %s;`, at(layout.Margin, f.Height))
		}
		line(`\node[anchor=north west, text width=%smm, align=left, text=black!65, font=\ttfamily\footnotesize\frenchspacing] (text) at (caption) {\strut %s\strut};`,
			millimetres(max(f.Width, 480)-2*layout.Margin), tex(spellForTeX(caption)))
		line(`\coordinate (caption) at (text.south west);`)
	}
	line(`\end{tikzpicture}%%`)
	line(`\interleaveend`)
	_, err := io.WriteString(w, b.String())
	return err
}

func drawBox(b *layout.Box, line func(format string, args ...any)) {
	style, labelStyle, middle := "operation", "", b.LabelLeft()+b.LabelWidth()/2
	top, bottom := b.Y-layout.BarHalf, b.Y+layout.BarHalf
	switch {
	case b.Culprit:
		style, labelStyle = "culprit", ", culprit label"
		line(`\node at %s [badge];`, at(b.LabelLeft()+7, top-11))
	case b.Setup:
		style = "setup"
	}
	if solid := b.To - 24; b.Pending() {
		line(`\path[%s] %s -- %s -- %s -- %s;`, style, at(solid, top), at(b.From, top), at(b.From, bottom), at(solid, bottom))
		line(`\path[%s, open] %s -- %s %s -- %s;`, style, at(solid, top), at(b.To, top), at(solid, bottom), at(b.To, bottom))
		line(`\node[remark, anchor=mid west] at %s {%s};`, at(b.To+8, b.Y), b.Ending())
	} else {
		line(`\path[%s] %s rectangle %s;`, style, at(b.From, top), at(b.To, bottom))
	}
	line(`\node[anchor=base%s] at %s {%s};`, labelStyle, at(middle, top-7), tex(b.Caption))
	if b.Rank > 0 {
		line(`\node[point] at %s {%d};`, at(b.PointX, b.Y), b.Rank)
	}
}

// millimetres scales pixels so that a cell is as wide as a character of 10 pt typewriter type.
func millimetres(pixels int) string { return strconv.FormatFloat(float64(pixels)*0.235, 'f', 1, 64) }

func at(x, y int) string { return "(" + millimetres(x) + "," + millimetres(y) + ")" }

var texSymbols = map[rune]string{
	'⊥': `\bot`, '⊤': `\top`, '∞': `\infty`, '∅': `\emptyset`, '×': `\times`, '→': `\rightarrow`, '←': `\leftarrow`,
	'≤': `\leq`, '≥': `\geq`, '≠': `\neq`, '⟨': `\langle`, '⟩': `\rangle`, '…': `\ldots`,
}

// spellForTeX writes as \u4e16 each character that would stop pdflatex.
func spellForTeX(s string) string {
	var b strings.Builder
	for _, r := range s {
		if latin := 'À' <= r && r <= 'ÿ' && !strings.ContainsRune("ÐÞðþ÷", r); r <= '~' || latin || texSymbols[r] != "" {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// tex escapes spelled text for typewriter type. Punctuation goes by its code, since any of it may
// be special, active under babel, or half of a ligature.
func tex(s string) string {
	var b strings.Builder
	previous := ' '
	for _, r := range s {
		switch {
		case texSymbols[r] != "":
			b.WriteString(`$` + texSymbols[r] + `$`)
		case strings.ContainsRune("\\{}$&#^_%~\"'`<>|:;!?", r), r == previous && (r == '-' || r == ','):
			fmt.Fprintf(&b, `{\char%d}`, r)
		case r == ' ' && previous == ' ':
			b.WriteString(`\ `)
		default:
			b.WriteRune(r)
		}
		previous = r
	}
	return b.String()
}
