package formats

import (
	"bufio"
	"cmp"
	"math"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// porcupineReader reads what encoding/json makes of porcupine's operations, or of its events.
type porcupineReader struct {
	*eventReader
	table table
	// open has the operation that each event's Id has begun.
	open map[history.Value]int
	// codes names the operations, where inputs number them.
	codes []string
}

// record is an object's fields, in order. A value that is no object is one field without a name.
type record []recordField

type recordField struct {
	name, folded string
	value        history.Value
}

// take removes the first of the named fields that the record has.
func (r *record) take(names ...string) (history.Value, bool) {
	for _, name := range names {
		if i := slices.IndexFunc(*r, func(f recordField) bool { return f.folded == name }); i >= 0 {
			v := (*r)[i].value
			*r = slices.Delete(*r, i, i+1)
			return v, true
		}
	}
	return history.Null(), false
}

func readPorcupine(b *builder, text *bufio.Reader) {
	r := &porcupineReader{eventReader: newEventReader(b, text), table: newTable(b), open: map[history.Value]int{}}
	r.table.clock.kind, r.table.anyProcesses = aNumber, true
	r.readAll(text, r.readObject)
	b.bindEvents()
	r.table.arrange()
}

// readRecord reads an object, and passes each key to nested, which may read its value itself.
func (r *porcupineReader) readRecord(nested func(name string) bool) (fields record) {
	if r.next() != '{' {
		return record{{value: r.value(0)}}
	}
	for r.at++; r.next() != '}'; {
		name := decodeText(r.word())
		r.colon()
		folded := fold(name)
		if nested != nil && nested(folded) {
			continue
		}
		column, given := r.readings.meaning(name)
		if given && column >= 0 {
			folded = columnNames[column]
		} else if given {
			folded = ignore
		}
		fields = append(fields, recordField{name, folded, r.value(0)})
	}
	r.at++
	return fields
}

func (r *porcupineReader) readObject() {
	line := r.line
	var input, output record
	fields := r.readRecord(func(name string) bool {
		switch name {
		case "input", "value":
			input = r.readRecord(nil)
		case "output":
			output = r.readRecord(nil)
		default:
			return false
		}
		return true
	})
	r.lastLine = line
	client, _ := fields.take("clientid", "client", "process")
	kind, isEvent := fields.take("kind")
	id, _ := fields.take("id")
	call, _ := fields.take("call", "start")
	ret, _ := fields.take("return", "end")
	r.ignoreRest(fields, line)
	moments := &r.table.clock.moments
	switch at, begun := r.open[id]; {
	case !isEvent && (call.Kind() != history.KindInt || ret.Kind() != history.KindInt && !ret.IsNull()):
		fail(line, `the operation needs integers as its "Call" and "Return"`)
	case !isEvent:
		r.begin(client, input, line, int64(call.Int()))
		// Porcupine has no pending operations, so its users have them return at the end of time.
		if !ret.IsNull() && int64(ret.Int()) != math.MaxInt64 {
			r.end(len(r.ops)-1, output, line, int64(ret.Int()))
		}
	case kind.Bool() != begun:
		fail(line, "the event with the Id %s must be a call, with Kind false, and then one return", quote(id.String()))
	case begun:
		r.clock++
		r.end(at, input, line, r.clock)
		delete(r.open, id)
	default:
		r.clock++
		r.open[id] = len(*moments) / 2
		r.begin(client, input, line, r.clock)
	}
}

// ignoreRest lists the fields that were not used. Go writes those that an operation does not use as zeros.
func (r *porcupineReader) ignoreRest(fields record, line int32) {
	for _, f := range fields {
		if v := f.value; v.Int() != 0 || v.Bool() || v.Text() != "" || v.Len() > 0 {
			r.ignored.field(cmp.Or(f.name, "Output"), line)
		}
	}
}
