package formats

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/spec/history"
)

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
		v, ok := output.take(name)
		if ok {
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
	empty, ok := output.take("empty")
	if ok && !told {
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
		r.readOK(def, op, &output)
		output.take("", "value")
	}
	r.ignoreRest(output, line)
}

// readOK looks at the Ok of an operation that has no result. Where another operation has a use for that
// field, Go leaves it false in this one; where none has, it can only be a status.
func (r *porcupineReader) readOK(def *operation, op *history.Op, output *record) {
	v, has := output.take("ok", "success")
	switch {
	case !has || v.Bool():
	case slices.ContainsFunc(r.operations, func(other *operation) bool { return other.givesBool || other.Optional }):
		r.ignored.line("an Ok that is false, on an operation that returns nothing", op.Line)
	default:
		r.applyStatuses([]status{{"Output.Ok", textOf(v)}}, def, op, false, false)
	}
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
