package formats

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"io"
	"slices"
	"strings"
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
	colStatus
	colTime
)

var columnNames = []string{"process", "operation", "argument", "result", "start", "end", "key", "object", "type", "value", "status", "time"}

var otherColumnNames = map[string]int{
	"thread": colProcess, "client": colProcess, "proc": colProcess, "pid": colProcess, "processid": colProcess,
	"threadid": colProcess, "clientid": colProcess,
	"op": colOperation, "f": colOperation, "method": colOperation, "function": colOperation,
	"arg": colArgument, "args": colArgument, "arguments": colArgument, "input": colArgument,
	"output": colResult, "returnvalue": colResult, "results": colResult,
	"starttime": colStart, "begin": colStart, "call": colStart, "invoke": colStart, "calltime": colStart,
	"endtime": colEnd, "finish": colEnd, "stop": colEnd, "returntime": colEnd,
	"out": colResult, "ret": colResult, "returned": colResult, "retval": colResult, "response": colResult, "res": colResult,
	"timestamp": colTime, "ts": colTime, "obj": colObject, "register": colKey, "variable": colKey,
}

const separators = ",;\t|"

// header is the first row of a table.
type header struct {
	// columns says which column each field of a row is, or -1.
	columns []int
	keys    []key
}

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
	name = fold(name)
	if column, known := otherColumnNames[name]; known {
		return column
	}
	if isStatus(name) {
		return colStatus
	}
	return slices.Index(columnNames, name)
}

// findHeader returns the separator and the columns, if the line names at least three of them.
func findHeader(text string, readings *Readings) (rune, header) {
	const longest = 4096
	if len(text) > longest || strings.ContainsAny(text, "{}") {
		return 0, header{}
	}
	for _, separator := range separators {
		var h header
		known := map[int]bool{}
		for _, name := range fieldsOf(text, separator) {
			column, given := readings.meaning(name)
			if !given {
				column = columnOf(name)
			}
			k := key{name: trim(name), column: column, harmless: given || has(harmlessKeys, fold(name)), likeStatus: resemblesStatus(fold(name))}
			h.columns, h.keys = append(h.columns, column), append(h.keys, k)
			if column >= 0 && column < colStatus {
				known[column] = true
			}
		}
		if len(known) < 3 {
			continue
		}
		for i, k := range h.keys {
			switch isReturn := fold(k.name) == "return" && !k.harmless; {
			case isReturn && known[colResult]:
				h.columns[i] = colEnd
			case isReturn:
				h.columns[i] = colResult
			case k.column == colType && known[colStart]:
				h.columns[i] = colStatus
			case k.column == colTime && known[colStart]:
				h.columns[i] = -1
			case k.column < 0 && !k.harmless && !known[colStart] && !h.has(colTime) && readings.takesForTime(fold(k.name)):
				h.columns[i] = colTime
			}
			h.keys[i].column = h.columns[i]
		}
		return separator, h
	}
	return 0, header{}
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
func (b *builder) findTable(text *bufio.Reader) (separator rune, h header, skipped int32) {
	size, title := 0, 0
	for line := range bytes.Lines(peek(text)) {
		title = size
		content := strings.TrimRight(decodeText(line), "\r\n")
		separator = bareRow(content)
		if separator != 0 && !isComment(content) {
			h = header{[]int{colProcess, colOperation, colArgument, colResult, colStart, colEnd}, make([]key, colEnd+1)}
			break
		}
		size, skipped = size+len(line), skipped+1
		separator, h = findHeader(content, b.readings)
		if h.columns != nil {
			break
		}
	}
	if h.columns == nil {
		fail(1, "the file has no header: begin it with %q", strings.Join(columnNames[:colEnd+1], ","))
	}
	b.ignoreLines(peek(text)[:title])
	_, _ = text.Discard(size) // they have been read already
	return separator, h, skipped
}

func (h header) has(column int) bool { return slices.Contains(h.columns, column) }

func (h header) listsEvents() bool { return h.has(colType) && !h.has(colStart) }

func (h header) check(line int32) {
	needed := []int{colOperation, colStart, colEnd}
	if h.listsEvents() {
		needed = []int{colProcess, colOperation}
		if !h.has(colArgument) && !h.has(colResult) {
			needed = append(needed, colValue)
		}
	}
	for column, name := range columnNames {
		if first := slices.Index(h.columns, column); first < 0 && slices.Contains(needed, column) {
			fail(line, "the header has no column %q: it should be %q. Name another as in --field NAME=%[1]s", name, strings.Join(columnNames[:colEnd+1], ","))
		} else if first >= 0 && column != colStatus && slices.Contains(h.columns[first+1:], column) {
			fail(line, "the header has two columns for the %s: add --field NAME=ignore for one", name)
		}
	}
}
