package formats

import (
	"bufio"
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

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

// argumentNames are the usual names of one argument, and of each of two.
var argumentNames = [][][]string{
	1: {{"argument", "value", "val", "arg", "arg1", "item", "delta"}},
	2: {{"old", "oldvalue", "expected", "expect", "from", "arg1"}, {"new", "newvalue", "to", "arg2", "value"}},
}

func (r *porcupineReader) begin(client history.Value, input record, line int32, call int64) {
	code, ok := input.take("operation", "op", "optype", "opcode", "type", "kind", "method", "f")
	if !ok {
		fail(line, `the input has no field "Op": name the one that tells the operation with --field NAME=operation. `+
			"encoding/json leaves out fields that are not exported")
	}
	def := r.operation([]byte(r.nameOf(code, line)), line)
	op := history.Op{Process: r.process(cmp.Or(client, history.Int(0))), Name: def.Name, Line: line, Return: history.Never}
	object, _ := input.take("object")
	if !object.IsNull() {
		op.Object = textOf(object)
	}
	key, keyed := input.take("key")
	first := 0
	if keyed && r.hasKey(def) {
		first = 1
	} else if keyed && len(def.parts) > 0 && def.ArgType.Kind() == reflect.Struct && def.parts[0] != def.ArgType && fold(def.ArgType.Field(0).Name) == "key" {
		input, key = append(record{{"Key", "key", key}}, input...), history.Null()
	}
	args := r.arguments(def, first, &input, line)
	op.Arg = history.List(args...)
	if len(args) < 2 {
		op.Arg = op.Arg.At(0)
	}
	r.ignoreRest(input, line)
	r.add(op)
	r.setKey(len(r.ops)-1, key)
	r.table.clock.moments = append(r.table.clock.moments, moment{whole: call}, moment{whole: call})
}

// arguments takes the parts of the argument from the given one on: by their names, or else in order.
func (r *porcupineReader) arguments(def *operation, first int, input *record, line int32) (args []history.Value) {
	wanted := len(def.parts) - first
	for i := range wanted {
		var names []string
		if def.ArgType.Kind() == reflect.Struct && def.parts[0] != def.ArgType {
			names = append(names, fold(def.ArgType.Field(first+i).Name))
		}
		if wanted < len(argumentNames) {
			names = append(names, argumentNames[wanted][i]...)
		}
		v, ok := input.take(names...)
		if !ok && len(*input) == wanted-i {
			v, ok = input.take((*input)[0].folded)
		}
		if !ok {
			fail(line, "the input has no field for the argument of %s: name it with --field NAME=argument", def.Name)
		}
		args = append(args, v)
	}
	return args
}

// usualCodes are the numbers of the operations in porcupine's own models. Its register has true for a read.
var usualCodes = [][]string{{"get", "put", "append"}, {"read", "write", "cas"}, {"read", "write"}}

func (r *porcupineReader) nameOf(code history.Value, line int32) string {
	if code.Kind() == history.KindString {
		return code.Text()
	}
	labels := func(i int) string { return strconv.Itoa(i) }
	number := code.Int()
	if code.Kind() == history.KindBool {
		labels = func(i int) string { return strconv.FormatBool(i == 1) }
		if code.Bool() {
			number = 1
		}
	}
	if r.codes == nil {
		r.codes = r.chooseCodes(code.Kind() == history.KindBool, line)
		var meanings []string
		for i, name := range r.codes {
			meanings = append(meanings, labels(i)+" as "+name)
		}
		r.note("The inputs' operations were read so: %s. --ops gives another list.", strings.Join(meanings, ", "))
	}
	if number < 0 || number >= len(r.codes) || code.Kind() != history.KindInt && code.Kind() != history.KindBool {
		fail(line, "there is no operation %s among %s: list them all with --ops", quote(code.String()), strings.Join(r.codes, ","))
	}
	return r.codes[number]
}

func (r *porcupineReader) chooseCodes(boolean bool, line int32) []string {
	if r.readings.Ops != nil {
		return r.readings.Ops
	}
	for _, codes := range usualCodes {
		if slices.ContainsFunc(codes, func(name string) bool { return r.lookUp(name) == nil }) {
			continue
		}
		if boolean {
			return []string{codes[1], codes[0]}
		}
		return codes
	}
	fail(line, "the inputs number their operations: name them in order from 0, as in --ops enqueue,dequeue")
	return nil
}

func (r *porcupineReader) end(at int, output record, line int32, ret int64) {
	op := &r.ops[at]
	def := r.operationOf(op)
	// Equal times overlap, even within one client.
	op.Return, op.EndLine, r.table.clock.moments[2*at+1] = 0, line, moment{ret, 1}
	var statuses []status
	for _, name := range slices.Concat(wordStatuses, failureStatuses) {
		if v, ok := output.take(name); ok {
			statuses = append(statuses, status{name, textOf(v)})
		}
	}
	if r.applyStatuses(statuses, def, op, true, false) {
		return
	}
	found, told := history.Null(), false
	if def.givesBool {
		found, told = output.take("result", "ok", "success", "swapped", "exists", "found", "present")
	} else if def.hasResult {
		found, told = output.take("exists", "found", "present")
	}
	if !told && def.Optional {
		found, told = output.take("ok")
	}
	if empty, ok := output.take("empty"); ok && !told {
		found, told = history.Bool(!empty.Bool()), true
	}
	switch {
	case def.givesBool && told:
		op.Result = found
	case told && !found.Bool():
		output = nil
	case def.hasResult:
		op.Result = r.result(def, &output, line)
	default:
		r.refuseFailure(def, op, &output)
		output.take("", "value")
	}
	r.ignoreRest(output, line)
}

// refuseFailure looks at an ok on an operation that has no result. Where the output also has a word on what
// exists, as in porcupine's model of etcd, it is a comparison's, and false wherever there is none.
func (r *porcupineReader) refuseFailure(def *operation, op *history.Op, output *record) {
	v, ok := output.take("ok", "success")
	if _, isEtcds := output.take("exists"); !ok || v.Bool() || isEtcds || slices.ContainsFunc(r.operations, func(o *operation) bool {
		return o.givesBool || o.Optional
	}) {
		return
	}
	r.applyStatuses([]status{{"Ok", textOf(v)}}, &operation{Operation: def.Operation, givesBool: true}, op, false, false)
}

func (r *porcupineReader) result(def *operation, output *record, line int32) history.Value {
	names := []string{"result", "value", "val", "item", ""}
	if def.Name == "Len" {
		names = append([]string{"len", "length", "size"}, names...)
	}
	v, ok := output.take(names...)
	if !ok && len(*output) == 1 {
		v, ok = output.take((*output)[0].folded)
	}
	if !ok {
		fail(line, "the output has no field for the result of %s: name it with --field NAME=result", def.Name)
	}
	return v
}
