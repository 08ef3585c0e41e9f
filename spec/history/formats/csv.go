package formats

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// limitedLines fails on a row that is too long, before encoding/csv has gathered it.
type limitedLines struct {
	io.Reader
	sinceRow int
	last     byte
}

var errTooLong = errors.New("too long")

func (l *limitedLines) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	if n > 0 {
		l.last = p[n-1]
	}
	l.sinceRow += n
	if l.sinceRow > maxRecord {
		return 0, errTooLong
	}
	return n, err
}

func readCSV(b *builder, text *bufio.Reader) {
	separator, h, skipped := b.findTable(text)
	h.check(skipped)
	b.Anonymous, b.lastLine = !h.has(colProcess), skipped
	t := newTable(b)
	t.clock.pointIsDecimal = separator != ';'
	input := &limitedLines{Reader: text}
	reader := newCSVReader(input, separator)
	unsure := int32(0) // the line of a row that has a result and no end
	for {
		fields, err := reader.Read()
		input.sinceRow = 0
		if errors.Is(err, io.EOF) {
			break
		} else if errors.Is(err, errTooLong) {
			fail(b.lastLine+1, "the row is longer than %d MiB, which is the limit: is a quote missing?", maxRecord>>20)
		} else if err != nil {
			panic(failure{error: err})
		}
		at, _ := reader.FieldPos(0)
		line := skipped + int32(min(at, maxLines))
		cells, ok := b.cells(h, fields, line)
		switch {
		case !ok:
		case h.listsEvents():
			b.csvEvent(h, &cells, line)
		default:
			if result := cells.text[colResult]; result != "" && isNoTime(cells.text[colEnd]) && !typedValue(result, line, 0).IsNull() {
				unsure = line
				b.ignored.line(pendingResult, line)
			}
			t.addCells(h, &cells, line)
		}
	}
	if unsure != 0 && unsure == b.lastLine && input.last != '\n' {
		fail(unsure, "the last row has a result but no end: the file is cut off")
	}
	if !h.listsEvents() {
		t.arrange()
	}
}

// cells is a row by column.
type cells struct {
	text     [colTime + 1]string
	statuses []status
	others   []other
}

// cells returns false for a row that is blank, a comment or the header again.
func (b *builder) cells(h header, fields []string, line int32) (c cells, ok bool) {
	needed := 0
	for i, column := range h.columns {
		if column >= 0 && column != colStatus {
			needed = i + 1
		}
	}
	for i, text := range fields {
		if !utf8.ValidString(text) {
			text = decodeText([]byte(text))
		}
		text = trim(text)
		switch {
		case text == "":
		case i == 0 && len(fields) < needed && isComment(text), i == 0 && strings.HasPrefix(text, "# "):
			return c, false
		case i >= len(h.columns):
			fail(line, "the row has %d fields, and the header %d: put a value that holds the separator in double quotes",
				len(fields), len(h.columns))
		case h.columns[i] == colStatus:
			c.statuses = append(c.statuses, status{h.keys[i].name, text})
		case h.columns[i] >= 0:
			c.text[h.columns[i]], ok = text, true
		default:
			c.others = append(c.others, other{&h.keys[i], history.String(text)})
		}
	}
	if ok && len(fields) < needed {
		fail(line, "the row has %d fields, and the header %d: it is cut off, or a separator is missing", len(fields), len(h.columns))
	}
	if !ok && len(c.others)+len(c.statuses) > 0 {
		b.ignored.line(noEvent, line)
	}
	at := slices.Index(h.columns, colOperation)
	repeated := ok && h.keys[at].name != "" && strings.EqualFold(c.text[colOperation], h.keys[at].name) && !b.knowsName(h.keys[at].name)
	start := c.text[colStart]
	return c, ok && !repeated && (start == "" || start[0] <= '9' || columnOf(start) != colStart)
}

func (t *table) addCells(h header, c *cells, line int32) {
	text := &c.text
	r := row{
		line, text[colProcess], text[colOperation], text[colKey], text[colObject], text[colArgument], text[colResult],
		text[colStart], text[colEnd], c.statuses,
	}
	if r.name == "" {
		fail(line, "the row has no operation")
	}
	def := t.operation([]byte(r.name), line)
	hasArgument := r.arg != "" || r.key != "" && t.hasKey(def) && len(def.parts) == 1 && t.spec.Origin() != spec.Set
	switch value := text[colValue]; {
	case value == "" || value == r.arg:
	case !hasArgument:
		r.arg = value // for an operation that takes nothing, that is its result
	case def.hasResult && (r.result == "" || r.result == value):
		r.result = value
	default:
		ambiguous(line, `%s has an argument and also a "value": add --field NAME=key if one is a key, or --field NAME=ignore`, def.Name)
	}
	unexplained := def.hasResult && r.result == "" && !h.has(colResult) && !h.has(colValue) && !isNoTime(r.to)
	if unexplained && !def.mayLackResult && !def.givesBool && (len(def.parts) > 0 || r.arg == "") {
		fail(line, "%s has a result, and the header has no column \"result\": add one, or name it with --field NAME=result", quote(r.name))
	}
	for _, o := range c.others {
		t.ignored.field(o.name, line)
		switch word := o.value.Text(); {
		case o.harmless:
		case o.warnsOf(word):
			refuseWarning(line, o.name, word)
		case def.givesBool && r.result == "" && strings.EqualFold(word, "false"):
			refuseLostResult(line, def, o.key)
		}
	}
	t.addRow(&r)
}

func (b *builder) csvEvent(h header, c *cells, line int32) {
	e := event{
		line: line, process: processNamed(c.text[colProcess]), name: []byte(c.text[colOperation]), object: c.text[colObject],
		hasValue: true, statuses: c.statuses,
	}
	e.setType(c.text[colType])
	if e.process.IsNull() || e.kind == noType {
		fail(line, "the row needs a process, and one of the types invoke, ok, fail and info")
	}
	e.value = typedValue(c.text[colValue], line, 0)
	for i, column := range h.columns {
		if column == colArgument || column == colResult || column == colKey {
			e.set(&h.keys[i], typedValue(c.text[column], line, 0))
		} else if column == colTime && c.text[column] != "" {
			e.set(&h.keys[i], history.String(c.text[column]))
		}
	}
	for _, o := range c.others {
		e.set(o.key, typedValue(o.value.Text(), line, 0))
	}
	b.event(&e)
}
