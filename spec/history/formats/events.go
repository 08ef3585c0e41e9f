package formats

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"

	"github.com/interleave/interleave/spec/history"
)

// eventReader reads maps, each an event, that stand alone or in one list.
type eventReader struct {
	scanner
	*builder
	// mark is where to start again once the window has moved; markLine is the line there.
	mark     int
	markLine int32
	// inEvent is set while the text after the mark is the start of an event.
	inEvent bool
	// closer ends the list that the events are in, if they are in one.
	closer          byte
	started, closed bool
	sawValue        bool
}

func readEvents(b *builder, text *bufio.Reader) {
	r := eventReader{builder: b, scanner: scanner{edn: b.Format == EDN}, markLine: 1 + skipTitle(text)}
	b.FromJepsen = r.edn
	buffer := make([]byte, headSize)
	for !r.last {
		kept := len(r.window) - r.mark
		if kept >= maxRecord {
			fail(r.markLine, "the event is longer than %d MiB, which is the limit: is a bracket or a quote missing?", maxRecord>>20)
		}
		if kept > len(buffer)/2 {
			buffer = make([]byte, 2*len(buffer))
		}
		copy(buffer, r.window[r.mark:])
		n, err := io.ReadFull(text, buffer[kept:])
		r.last = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !r.last {
			panic(failure{err})
		}
		r.window, r.at, r.mark, r.line = buffer[:kept+n], 0, 0, r.markLine
		r.readWindow()
		if r.markLine > maxLines {
			fail(r.markLine, "the file has more than %d lines: split it", maxLines)
		}
	}
	switch {
	case r.inEvent:
		fail(r.markLine, "the file ends in the middle of this event: it is cut off")
	case r.closer != 0 && !r.closed:
		fail(max(b.lastLine, 1), "the file ends without the %q that closes its list: it is cut off", r.closer)
	}
	// Nulls may be left out, but a file with nothing else has its values under some other name.
	for i := 0; !r.sawValue && i < len(b.ops); i++ {
		if op, def := &b.ops[i], b.operationOf(&b.ops[i]); len(def.parts) > 0 && !def.keys {
			fail(op.Line, `%s takes an argument, and no event of the file has a "value"`, op.Name)
		}
	}
}

// skipTitle drops the lines of words above the events, and returns how many there were.
func skipTitle(text *bufio.Reader) (skipped int32) {
	head, size := peek(text), 0
	for line := range bytes.Lines(head) {
		if bytes.ContainsAny(line, "{[(") && eventsFormat(head[size:]) != "" {
			_, _ = text.Discard(size) // they have been read already
			return skipped
		}
		skipped++
		if skipped > maxTitle || !isTitle(trim(string(line))) {
			break
		}
		size += len(line)
	}
	return 0
}

// readWindow reads the events that are wholly in the window.
func (r *eventReader) readWindow() {
	defer func() {
		if cause := recover(); cause != nil && cause != (outOfInput{}) {
			panic(cause)
		}
	}()
	for {
		r.mark, r.markLine, r.inEvent = r.at, r.line, false
		c := r.next()
		r.mark, r.markLine, r.inEvent = r.at, r.line, true
		switch {
		case r.closed:
			r.unexpected("nothing after the end of the list")
		case c == '{':
			r.readEvent()
		case c == '#' && r.peek(1) == '_':
			r.at += 2
			r.value(0)
		case c == '#': // a record, such as #jepsen.history.Op{...}
			r.atom()
			if r.next() != '{' {
				r.unexpected("an event in braces")
			}
			r.readEvent()
		case !r.started && (c == '[' || c == '('):
			r.closer, r.FromJepsen = map[byte]byte{'[': ']', '(': ')'}[c], true
			r.at++
		case c == r.closer && c != 0:
			r.closed = true
			r.at++
		default:
			r.unexpected("an event in braces")
		}
		r.started = true
	}
}

// field is a key of an event that means something here.
type field uint8

const (
	fieldProcess field = 1 << iota
	fieldType
	fieldName
	fieldValue
	fieldKey
	fieldObject
	fieldVersion
	// fieldOther is an argument or a result under its own name, in place of the value.
	fieldOther
)

func fieldOf(key []byte) field {
	switch string(key) {
	case "process":
		return fieldProcess
	case "type":
		return fieldType
	case "f":
		return fieldName
	case "value":
		return fieldValue
	case "key":
		return fieldKey
	case "object":
		return fieldObject
	case "interleave":
		return fieldVersion
	case "result", "argument", "arg":
		return fieldOther
	case "time", "index", "error":
		return 0
	}
	if plain := bytes.ToLower(bytes.Trim(key, " :")); !bytes.Equal(plain, key) {
		return fieldOf(plain)
	}
	return 0
}

func (r *eventReader) readEvent() {
	e := event{line: r.line}
	var has field
	var kind []byte
	var arg, result history.Value
	for r.at++; r.next() != '}'; {
		if c := r.window[r.at]; c == '{' && r.line > e.line {
			fail(e.line, "the event has no closing brace: the line may be cut off")
		} else if c == '#' && r.discards(0) == '}' {
			break
		}
		key := r.word()
		r.colon()
		f := fieldOf(key)
		if has&f&^fieldOther != 0 {
			fail(r.line, "the event has %s twice: give each event braces of its own", quote(key))
		}
		has |= f
		switch f {
		case fieldType:
			kind = r.word()
		case fieldName:
			e.name = r.name()
		case fieldProcess:
			e.process = r.value(0)
		case fieldValue:
			e.value = r.value(0)
		case fieldOther:
			if v := r.value(0); fold(string(key)) == "result" {
				result = v
			} else {
				arg = v
			}
		default:
			r.readRareField(f, &e)
		}
	}
	r.at++
	r.classify(&e, has, kind)
	switch {
	case e.kind == invoke && e.value.IsNull():
		e.value = arg
	case e.kind == completed && has&fieldOther != 0 && e.value.IsNull():
		e.value = result
	}
	r.sawValue = r.sawValue || has&(fieldValue|fieldOther) != 0
	r.event(&e)
}

// classify settles the event's process and type.
func (r *eventReader) classify(e *event, has field, kind []byte) {
	if e.process.Kind() == history.KindString {
		e.process = processNamed(e.process.Text())
	}
	e.kind = eventTypeOf(string(kind))
	if e.kind == noType {
		e.kind = eventTypeOf(fold(string(kind)))
	}
	switch {
	case has&fieldType == 0 || e.process.IsNull() || len(e.name) == 0 && e.kind == invoke && e.process != nemesis:
		fail(e.line, `the event lacks a "process", a "type" or an "f": it should be like `+
			`{"process":0, "type":"invoke", "f":"write", "value":1}`)
	case e.kind == noType:
		fail(e.line, "unknown type %s: use invoke, ok, fail or info", quote(kind))
	}
}

// name reads the name of an operation. A nemesis may have anything there.
func (r *eventReader) name() []byte {
	if c := r.next(); c == '"' || c == ':' {
		return r.word()
	}
	if v := r.value(0); !v.IsNull() {
		return []byte(textOf(v))
	}
	return nil
}

func (r *eventReader) readRareField(f field, e *event) {
	switch v := r.value(0); {
	case v.IsNull():
	case f == fieldKey:
		e.key = v
	case f == fieldObject:
		e.object = textOf(v)
	case f == fieldVersion && textOf(v) != strconv.Itoa(history.FileVersion):
		fail(e.line, "the file is in version %s of the format, and this release reads version %d: update interleave",
			quote(v.String()), history.FileVersion)
	}
}

// processNamed returns the process that a piece of text stands for.
func processNamed(text string) history.Value {
	text = trim(text)
	if n, ok := integer(text); ok {
		return history.Int(n)
	}
	if v, ok := number(text); ok {
		return v
	}
	if len(text) <= len(":nemesis") && fold(text) == nemesis.Text() {
		return nemesis
	}
	if text == "" {
		return history.Null()
	}
	return history.String(text)
}
