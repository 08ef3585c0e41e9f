package formats

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// The columns. The first six are the usual ones, in their usual order.
const (
	colProcess = iota
	colOperation
	colArgument
	colResult
	colStart
	colEnd
	colKey
	colObject
	colType
	colValue
)

var columnNames = []string{"process", "operation", "argument", "result", "start", "end", "key", "object", "type", "value"}

var otherColumnNames = map[string]int{
	"thread": colProcess, "client": colProcess, "proc": colProcess, "pid": colProcess, "processid": colProcess,
	"threadid": colProcess, "clientid": colProcess,
	"op": colOperation, "f": colOperation, "method": colOperation, "function": colOperation,
	"arg": colArgument, "args": colArgument, "arguments": colArgument, "input": colArgument,
	"output": colResult, "returnvalue": colResult, "results": colResult,
	"starttime": colStart, "begin": colStart, "call": colStart, "invoke": colStart, "calltime": colStart,
	"endtime": colEnd, "finish": colEnd, "stop": colEnd, "returntime": colEnd,
}

const separators = ",;\t|"

// header says which column each field of a row is, or -1.
type header []int

func newCSVReader(r io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(r)
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.ReuseRecord = separator, -1, true, true
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

func fieldsOf(text string, separator rune) []string {
	if !strings.ContainsRune(text, separator) {
		return nil
	}
	fields, _ := newCSVReader(strings.NewReader(text), separator).Read() // a line that is no row has no fields
	return fields
}

func columnOf(name string) int {
	name, _, _ = strings.Cut(name, "(") // "start (ms)"
	name, _, _ = strings.Cut(name, "[")
	if column, known := otherColumnNames[fold(name)]; known {
		return column
	}
	return slices.Index(columnNames, fold(name))
}

// findHeader returns the separator and the columns, if the line names at least three of them.
func findHeader(text string) (rune, header) {
	const longest = 4096
	if len(text) > longest || strings.ContainsAny(text, "{}") {
		return 0, nil
	}
	for _, separator := range separators {
		var h header
		known := map[int]bool{-1: true}
		for _, name := range fieldsOf(text, separator) {
			h = append(h, columnOf(name))
			known[h[len(h)-1]] = true
		}
		if len(known) > 3 {
			if i := slices.IndexFunc(fieldsOf(text, separator), func(name string) bool { return fold(name) == "return" }); i >= 0 {
				h[i] = colResult
				if known[colResult] {
					h[i] = colEnd
				}
			}
			return separator, h
		}
	}
	return 0, nil
}

// bareRow returns the separator of a line that has the six usual fields, or 0.
func bareRow(text string) rune {
	for _, separator := range separators {
		if fields := fieldsOf(text, separator); len(fields) == colEnd+1 && plainTime.MatchString(trim(fields[colStart])) &&
			trim(fields[colStart]) != "" {
			return separator
		}
	}
	return 0
}

// findTable skips to the first row. It returns how the rows are laid out, and the lines it skipped.
func findTable(text *bufio.Reader) (separator rune, h header, skipped int32) {
	size := 0
	for line := range bytes.Lines(peek(text)) {
		content := strings.TrimRight(decodeText(line), "\r\n")
		separator = bareRow(content)
		if separator != 0 && !isComment(content) {
			h = header{colProcess, colOperation, colArgument, colResult, colStart, colEnd}
			break
		}
		size, skipped = size+len(line), skipped+1
		separator, h = findHeader(content)
		if h != nil {
			break
		}
	}
	if h == nil {
		fail(1, "the file has no header: begin it with %q", strings.Join(columnNames[:colEnd+1], ","))
	}
	_, _ = text.Discard(size) // they have been read already
	return separator, h, skipped
}

func (h header) has(column int) bool { return slices.Contains(h, column) }

func (h header) listsEvents() bool { return h.has(colType) && !h.has(colStart) }

func (h header) check(line int32) {
	needed := []int{colOperation, colStart, colEnd}
	if h.listsEvents() {
		needed = []int{colProcess, colOperation, colValue}
	}
	for column, name := range columnNames {
		if first := slices.Index(h, column); first < 0 && slices.Contains(needed, column) {
			fail(line, "the header has no column %q: it should be %q", name, strings.Join(columnNames[:colEnd+1], ","))
		} else if first >= 0 && slices.Contains(h[first+1:], column) {
			fail(line, "the header has two columns for the %s: rename or remove one", name)
		}
	}
}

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
	separator, h, skipped := findTable(text)
	h.check(skipped)
	b.Anonymous, b.lastLine = !h.has(colProcess), skipped
	t := table{builder: b, clock: clock{pointIsDecimal: separator != ';'}}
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
			panic(failure{err})
		}
		at, _ := reader.FieldPos(0)
		line := skipped + int32(min(at, maxLines))
		cells, ok := h.cells(fields, line)
		switch {
		case !ok:
		case h.listsEvents():
			b.csvEvent(&cells, line)
		default:
			if cells[colResult] != "" && cells[colEnd] == "" && !typedValue(cells[colResult], line, 0).IsNull() {
				unsure = line
			}
			if !h.has(colResult) && !h.has(colValue) && cells[colArgument] == "" &&
				b.operation([]byte(cells[colOperation]), line).hasResult {
				fail(line, "%s has a result, and the header has no column \"result\": add one", quote(cells[colOperation]))
			}
			t.addCells(&cells, line)
		}
	}
	if unsure != 0 && unsure == b.lastLine && input.last != '\n' {
		fail(unsure, "the last row has a result but no end: the file is cut off")
	} else if unsure != 0 {
		b.note("Line %d has a result but no end. It counts as pending, so its result was not checked.", unsure)
	}
	if !h.listsEvents() {
		t.arrange()
	}
}

type cells [colValue + 1]string

// cells returns a row by column, or false if it is blank, a comment or the header again.
func (h header) cells(fields []string, line int32) (c cells, ok bool) {
	needed := 0
	for i, column := range h {
		if column >= 0 {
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
		case i >= len(h):
			fail(line, "the row has %d fields, and the header %d: put a value that holds the separator in double quotes",
				len(fields), len(h))
		case h[i] >= 0:
			c[h[i]], ok = text, true
		}
	}
	if ok && len(fields) < needed {
		fail(line, "the row has %d fields, and the header %d: it is cut off, or a separator is missing", len(fields), len(h))
	}
	repeated := ok && len(c[colStart]) > 0 && c[colStart][0] > '9' && columnOf(c[colStart]) == colStart
	return c, ok && !repeated
}

func (t *table) addCells(c *cells, line int32) {
	r := row{line, c[colProcess], c[colOperation], c[colKey], c[colObject], c[colArgument], c[colResult], c[colStart], c[colEnd]}
	if r.arg == "" {
		r.arg = c[colValue] // for an operation that takes nothing, that is its result
	}
	if kind := eventTypeOf(fold(c[colType])); kind == unknown {
		r.to = ""
	} else if kind == failed {
		t.operation([]byte(r.name), line)
		t.lastLine = line
		t.ignored++
		return
	}
	t.addRow(&r)
}

func (b *builder) csvEvent(c *cells, line int32) {
	e := event{
		line: line, process: processNamed(c[colProcess]), kind: eventTypeOf(fold(c[colType])), name: []byte(c[colOperation]),
		value: typedValue(c[colValue], line, 0), key: typedValue(c[colKey], line, 0), object: c[colObject],
	}
	if e.process.IsNull() || e.kind == noType {
		fail(line, "the row needs a process, and one of the types invoke, ok, fail and info")
	}
	b.event(&e)
}
