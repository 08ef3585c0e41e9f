package reports

import (
	"fmt"
	"io"
	"strconv"
	"strings"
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

// TikZ writes the figure of [SVG] for LaTeX. The file compiles as it is, and can be \input too.
func TikZ(w io.Writer, t *Timeline) error {
	f := newFigure(t, nil, figureBars, spellForTeX)
	var b strings.Builder
	b.WriteString(tikzHead)
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }

	if s := f.spotlight(); s != nil && len(f.lanes) > 1 {
		line(`\path[band] %s rectangle %s;`, at(s.from, 4), at(s.to, f.axis))
	}
	for _, l := range f.lanes {
		line(`\draw[lane] %s -- %s; \node[anchor=west] at %s {%s};`, at(f.left, l.y), at(f.right, l.y), at(margin, l.y), tex(l.name))
	}
	line(`\draw[black!65, ->] %s -- %s node[remark, right=1mm] {time};`, at(f.left, f.axis), at(f.right, f.axis))
	for _, k := range f.brackets {
		y := k.y + barHalf + 5
		line(`\draw[black!65] %s -- %s -- node[remark, below=1mm] {%s} %s -- %s;`,
			at(k.from, y), at(k.from, y+6), k.label, at(k.to, y+6), at(k.to, y))
	}
	for i := range f.boxes {
		f.boxes[i].tikz(line)
	}
	for i, caption := range f.captions() {
		if i == 0 {
			line(`\coordinate (caption) at %s;`, at(margin, f.height))
		}
		line(`\node[anchor=north west, text width=%smm, align=left, text=black!65, font=\ttfamily\footnotesize\frenchspacing] (text) at (caption) {\strut %s\strut};`,
			millimetres(max(f.width, 480)-2*margin), tex(spellForTeX(caption)))
		line(`\coordinate (caption) at (text.south west);`)
	}
	line(`\end{tikzpicture}%%`)
	line(`\interleaveend`)
	_, err := io.WriteString(w, b.String())
	return err
}

func (b *box) tikz(line func(format string, args ...any)) {
	style, labelStyle, middle := "operation", "", b.labelLeft()+b.labelWidth()/2
	top, bottom := b.y-barHalf, b.y+barHalf
	switch {
	case b.Culprit:
		style, labelStyle = "culprit", ", culprit label"
		line(`\node at %s [badge];`, at(b.labelLeft()+7, top-11))
	case b.Setup:
		style = "setup"
	}
	if solid := b.to - 24; b.Pending() {
		line(`\path[%s] %s -- %s -- %s -- %s;`, style, at(solid, top), at(b.from, top), at(b.from, bottom), at(solid, bottom))
		line(`\path[%s, open] %s -- %s %s -- %s;`, style, at(solid, top), at(b.to, top), at(solid, bottom), at(b.to, bottom))
		line(`\node[remark, anchor=mid west] at %s {%s};`, at(b.to+8, b.y), b.ending())
	} else {
		line(`\path[%s] %s rectangle %s;`, style, at(b.from, top), at(b.to, bottom))
	}
	line(`\node[anchor=base%s] at %s {%s};`, labelStyle, at(middle, top-7), tex(b.label))
	if b.rank > 0 {
		line(`\node[point] at %s {%d};`, at(b.point, b.y), b.rank)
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
