package formats

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ignored lists what a file holds that has no part in its history.
type ignored struct {
	fields []ignoredField
	// moreFields is set if there were too many to list.
	moreFields bool
	lines      []ignoredLines
}

type ignoredField struct {
	name string
	line int32 // the first
}

// ignoredLines are those on which one sort of thing was ignored.
type ignoredLines struct {
	what  string
	first []int32
	count int
}

// The sorts of thing that are ignored on a line.
const (
	noEvent       = "what is no operation"
	ofNemesis     = "the nemesis"
	remark        = "an info that ends no call"
	afterValue    = "what follows the value"
	idleArgument  = "the argument of an operation that takes none"
	idleResult    = "the result of an operation that returns none"
	pendingResult = "the result of an operation that has no end, and so counts as pending"
)

func has(names []string, name string) bool { return slices.Contains(names, name) }

func (g *ignored) field(name string, line int32) {
	const most = 16
	switch {
	case slices.ContainsFunc(g.fields, func(f ignoredField) bool { return f.name == name }):
	case len(g.fields) == most:
		g.moreFields = true
	default:
		g.fields = append(g.fields, ignoredField{name, line})
	}
}

func (g *ignored) line(what string, line int32) {
	const listed = 8
	i := slices.IndexFunc(g.lines, func(l ignoredLines) bool { return l.what == what })
	if i < 0 {
		i, g.lines = len(g.lines), append(g.lines, ignoredLines{what: what})
	}
	l := &g.lines[i]
	switch {
	case slices.Contains(l.first, line):
		return
	case len(l.first) < listed:
		l.first = append(l.first, line)
	}
	l.count++
}

// note returns the list as a sentence, or "". The noun is what the format calls its fields.
func (g *ignored) note(noun string) string {
	var parts, names []string
	for _, f := range g.fields {
		names = append(names, fmt.Sprintf("%s (from line %d)", quote(f.name), f.line))
	}
	if g.moreFields {
		names = append(names, "more")
	}
	if names != nil {
		parts = append(parts, "the "+listing(noun, names))
	}
	for _, l := range g.lines {
		var numbers []string
		for _, line := range l.first {
			numbers = append(numbers, strconv.Itoa(int(line)))
		}
		if more := l.count - len(l.first); more > 0 {
			numbers = append(numbers, fmt.Sprintf("%d more", more))
		}
		parts = append(parts, l.what+", on "+listing("line", numbers))
	}
	if parts == nil {
		return ""
	}
	return "Ignored: " + strings.Join(parts, "; ") + "."
}

// listing returns "line 1", or "lines 1, 2 and 3".
func listing(noun string, items []string) string {
	if len(items) == 1 {
		return noun + " " + items[0]
	}
	return noun + "s " + strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// ignoreLines lists the lines at the top of a file, but for comments and those that are blank.
func (b *builder) ignoreLines(top []byte) {
	for l := range lines(bytes.NewReader(top)) {
		if !isComment(l.text) && fold(l.text) != "" {
			b.ignored.line(noEvent, l.number)
		}
	}
}
