package formats

import (
	"bufio"
	"strings"
	"unicode/utf8"
)

// intervalFields returns the four fields of a line such as "push 1 10 12", and the process that may
// stand before them.
func intervalFields(text string, room []string) (process string, fields []string) {
	fields = room[:0]
	for start, end := 0, 0; end <= len(text); end++ {
		switch {
		case end < len(text) && text[end] >= utf8.RuneSelf: // it may be a space
			fields, end = strings.Fields(text), len(text)
		case end < len(text) && text[end] > ' ':
		case start < end:
			fields, start = append(fields, text[start:end]), end+1
		default:
			start++
		}
	}
	if len(fields) == 5 {
		process, fields = fields[0], fields[1:]
	}
	if len(fields) != 4 {
		return "", nil
	}
	return process, fields
}

func isInterval(text string) bool {
	_, fields := intervalFields(text, nil)
	return fields != nil && strings.Trim(fields[2]+fields[3], "0123456789") == ""
}

// readIntervals reads the format of LinP and its kin. One field is the argument or, for an operation
// that takes none, the result. A removal that found nothing has -1; a set's operations succeeded,
// unless their names end in _false.
func readIntervals(b *builder, text *bufio.Reader) {
	t := newTable(b)
	var room [5]string
	for l := range lines(text) {
		if isComment(l.text) {
			continue
		}
		process, fields := intervalFields(l.text, room[:])
		if len(b.ops) == 0 {
			b.Anonymous = process == ""
		}
		if fields == nil || b.Anonymous != (process == "") {
			fail(l.number, "cannot read %s: each line needs an operation, a value, a start and an end, and either all "+
				"or none a process before them", quote(l.text))
		}
		r := row{line: l.number, process: process, name: fields[0], arg: fields[1], from: fields[2], to: fields[3]}
		if name, outcome, _ := strings.Cut(r.name, "_"); outcome == "true" || outcome == "false" {
			r.name, r.result = name, outcome
		}
		if r.arg == "-1" && b.operation([]byte(r.name), l.number).Optional {
			r.arg = "null"
		}
		t.addRow(&r)
	}
	t.arrange()
}
