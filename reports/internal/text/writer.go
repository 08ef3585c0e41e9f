package text

import (
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
)

// textWidth is the most columns that a line of the text report fills.
const textWidth = 100

// A style holds the parameters of an ANSI escape.
type style string

const (
	unstyled style = ""
	bold     style = "1"
	faint    style = "2"
	red      style = "1;31"
	green    style = "32"
	yellow   style = "1;33"
)

type textWriter struct {
	strings.Builder
	color bool
}

func (w *textWriter) paint(s string, st style) string {
	words := strings.TrimRight(s, " ")
	if !w.color || st == unstyled || words == "" {
		return s
	}
	return "\x1b[" + string(st) + "m" + words + "\x1b[0m" + s[len(words):]
}

func (w *textWriter) line(s string) { w.WriteString(strings.TrimRight(s, " ") + "\n") }

// blank ends a paragraph, unless that has been done.
func (w *textWriter) blank() {
	if !strings.HasSuffix(w.String(), "\n\n") {
		w.line("")
	}
}

// wrapped writes s after first, and what does not fit on further lines after rest.
func (w *textWriter) wrapped(first, rest, s string, st style) {
	if plain.Cells(first)+plain.Cells(s) <= textWidth {
		w.line(first + w.paint(s, st))
		return
	}
	for _, line := range plain.Wrap(s, textWidth-max(plain.Cells(first), plain.Cells(rest))) {
		w.line(first + w.paint(line, st))
		first = rest
	}
}
