package formats

import (
	"bufio"
	"bytes"
	"errors"
	"io"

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
	// spare has the memory of the last event.
	spare event
}

func newEventReader(b *builder, text *bufio.Reader) *eventReader {
	return &eventReader{builder: b, scanner: scanner{edn: b.Format == EDN}, markLine: 1 + b.skipTitle(text)}
}

func readEvents(b *builder, text *bufio.Reader) {
	r := newEventReader(b, text)
	r.readAll(text, r.readEvent)
	b.FromJepsen = r.edn || r.closer != 0
	// Nulls may be left out, but a file with nothing else has its values under some other name.
	for i := 0; !r.sawValue && i < len(b.ops); i++ {
		if op, def := &b.ops[i], b.operationOf(&b.ops[i]); len(def.parts) > 0 && !def.keys {
			fail(op.Line, `%s takes an argument, and no event of the file has a "value": name its key with --field NAME=value`, op.Name)
		}
	}
}

// readAll calls read at the opening brace of each map. If the window ends in it, it is called there again.
func (r *eventReader) readAll(text *bufio.Reader, read func()) {
	buffer := make([]byte, len(peek(text))+1)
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
			panic(failure{error: err})
		}
		r.window, r.at, r.mark, r.line = buffer[:kept+n], 0, 0, r.markLine
		r.readWindow(read)
		if r.markLine > maxLines {
			fail(r.markLine, "the file has more than %d lines: split it", maxLines)
		}
	}
	switch {
	case r.partial:
	case r.inEvent:
		fail(r.markLine, "the file ends in the middle of this event: it is cut off")
	case r.closer != 0 && !r.closed:
		fail(r.lastLine, "the file ends without the %q that closes its list: it is cut off", r.closer)
	}
}

// skipTitle drops the lines of words above the events, and returns how many there were.
func (b *builder) skipTitle(text *bufio.Reader) (skipped int32) {
	head, size := peek(text), 0
	for line := range bytes.Lines(head) {
		if bytes.ContainsAny(line, "{[(") && (size == 0 || eventsFormat(head[size:]) != "") {
			b.ignoreLines(head[:size])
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
func (r *eventReader) readWindow(read func()) {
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
			read()
		case c == '#' && r.peek(1) == '_':
			r.at += 2
			r.value(0)
		case c == '#': // a record, such as #jepsen.history.Op{...}
			r.atom()
			if r.next() != '{' {
				r.unexpected("an event in braces")
			}
			read()
		case !r.started && (c == '[' || c == '('):
			r.closer = map[byte]byte{'[': ']', '(': ')'}[c]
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
