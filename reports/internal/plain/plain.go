// Package plain makes users' text safe to show, and measures, cuts and counts in words.
package plain

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns users' text as one line that no terminal or parser acts on. Control characters,
// direction overrides and broken UTF-8 are spelled out as in Go source, such as \x1b.
func Line(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case unicode.IsGraphic(r), Joins(r) && b.Len() > 0 && b.String()[b.Len()-1] >= utf8.RuneSelf:
			b.WriteRune(r)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
		s = s[size:]
	}
	return b.String()
}

// Lines is plain for text whose line breaks and indentation mean something.
func Lines(s string) []string {
	s = strings.NewReplacer("\r\n", "\n", "\t", "    ", "\u00a0", " ").Replace(s)
	if s = strings.TrimRight(s, " \n"); s == "" {
		return nil
	}
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Line(strings.TrimRight(line, " "))
	}
	return lines
}

// wide holds the East Asian and emoji blocks, whose characters fill two cells.
var wide = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x1100, Hi: 0x115f, Stride: 1}, {Lo: 0x2e80, Hi: 0xa4cf, Stride: 1},
		{Lo: 0xac00, Hi: 0xd7a3, Stride: 1}, {Lo: 0xf900, Hi: 0xfaff, Stride: 1},
		{Lo: 0xfe30, Hi: 0xfe6f, Stride: 1}, {Lo: 0xff00, Hi: 0xff60, Stride: 1},
		{Lo: 0xffe0, Hi: 0xffe6, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x1f300, Hi: 0x1faff, Stride: 1}, {Lo: 0x20000, Hi: 0x3fffd, Stride: 1}},
}

func runeCells(r rune) int {
	switch {
	case r < utf8.RuneSelf:
		return 1
	case unicode.In(r, unicode.Mn, unicode.Me), Joins(r):
		return 0
	case unicode.Is(wide, r):
		return 2
	default:
		return 1
	}
}

// Cells returns the width of plain text in a fixed-width font.
func Cells(s string) (n int) {
	for _, r := range s {
		n += runeCells(r)
	}
	return n
}

// cut splits s after as many characters as fit in width cells, and at least one.
func cut(s string, width int) (head, tail string) {
	for i, r := range s {
		if width -= runeCells(r); width < 0 && i > 0 {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// Clip shortens s to width cells. It drops the middle, since a call's result stands at the end.
func Clip(s string, width int) string {
	const gap = "..."
	if Cells(s) <= width {
		return s
	}
	keep := max(width-len(gap), 2)
	head, _ := cut(s, keep-keep/3)
	start := len(s)
	for room := keep / 3; start > len(head); {
		r, size := utf8.DecodeLastRuneInString(s[:start])
		if room -= runeCells(r); room < 0 {
			break
		}
		start -= size
	}
	return head + gap + s[start:]
}

// Pad fills s with spaces up to width cells.
func Pad(s string, width int) string { return s + strings.Repeat(" ", max(0, width-Cells(s))) }

// Wrap breaks a line at spaces, or inside a word that is longer than width.
func Wrap(s string, width int) (lines []string) {
	for {
		head, tail := cut(s, width)
		if tail == "" {
			return append(lines, head)
		}
		if space := strings.LastIndexByte(head, ' '); tail[0] != ' ' && space > 0 && strings.TrimSpace(head[:space]) != "" {
			head, tail = s[:space], s[space:]
		}
		lines = append(lines, strings.TrimRight(head, " "))
		if s = strings.TrimLeft(tail, " "); s == "" {
			return lines
		}
	}
}

// Grouped returns n with commas between the thousands.
func Grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count returns n and the noun, in the plural where it must be.
func Count(n int, noun string) string {
	switch {
	case n == 1:
		return "1 " + noun
	case strings.HasSuffix(noun, "s"), strings.HasSuffix(noun, "sh"), strings.HasSuffix(noun, "ch"):
		return Grouped(n) + " " + noun + "es"
	default:
		return Grouped(n) + " " + noun + "s"
	}
}

// Series joins items as in "a, b and c".
func Series(items []string, conjunction string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
	}
	return strings.Join(items, "")
}

// WithQualifier puts the qualifier, if there is one, in brackets after the claim.
func WithQualifier(claim, qualifier string) string {
	if qualifier == "" {
		return claim
	}
	return claim + " (" + qualifier + ")"
}

// Joins reports whether r only joins or parts its neighbours, as in emoji and in Persian, or spells a flag.
func Joins(r rune) bool {
	return r == '\u200c' || r == '\u200d' || '\U000e0020' <= r && r <= '\U000e007f'
}
