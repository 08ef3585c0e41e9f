package formats

import (
	"reflect"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// bindEvents turns the values of events into arguments and results. An event has one value for
// both, in which Jepsen repeats the argument, and may wrap it with a key.
func (b *builder) bindEvents() {
	tuples := b.hasTuples()
	for _, def := range b.operations {
		if def.lost.suspect != nil && !def.lost.found {
			refuseLostResult(def.lost.line, def, def.lost.suspect)
		}
	}
	for i := range b.ops {
		op := &b.ops[i]
		def := b.operationOf(op)
		var key history.Value
		if i < len(b.keys) {
			key = b.keys[i]
		}
		echo := op.Result == op.Arg
		if tuples {
			splitTuple(def, op)
		}
		b.bindKey(def, op, key)
		b.bindArg(def, op)
		if op.Return < didNotHappen {
			b.bindResult(def, i, echo)
		}
		if op.Return != didNotHappen {
			b.validate(def, op)
		}
	}
	b.applyReadings()
}

// bindTyped finishes operations whose arguments and results came apart.
func (b *builder) bindTyped() {
	if b.hasTuples() {
		for i := range b.ops {
			splitTuple(b.operationOf(&b.ops[i]), &b.ops[i])
		}
	}
	b.applyReadings()
}

func (b *builder) applyReadings() {
	b.refuseWarnings()
	b.readEchoes()
	if b.readings.NilReads == "any" {
		b.dropNilReads()
	}
}

// hasKey reports whether the operation's first argument is a key or a variable.
func (b *builder) hasKey(def *operation) bool {
	return def.keys || b.spec.IsTransactional() && len(def.parts) > 0
}

// bindKey puts the key, wherever the file had it, at the head of the argument.
func (b *builder) bindKey(def *operation, op *history.Op, key history.Value) {
	switch parts := len(def.parts); {
	case !b.hasKey(def), b.spec.Origin() == spec.Set && !op.Arg.IsNull() && op.Arg != key && !key.IsNull():
		if !key.IsNull() {
			op.Object = textOf(key)
		}
	case !key.IsNull() && parts == 1:
		op.Arg = key
	case !key.IsNull() && parts == 2:
		op.Arg = history.List(key, op.Arg)
	case !key.IsNull():
		op.Arg = history.List(slices.Insert(op.Arg.Items(), 0, key)...)
	case parts == 1 && op.Arg.Len() == 2 && op.Arg.At(1).IsNull():
		op.Arg, op.Result = op.Arg.At(0), unwrapped(op, op.Arg.At(0), def)
	case parts == 1 && op.Result.Len() == 2 && op.Result.At(0) == op.Arg:
		op.Result = op.Result.At(1)
	case parts > 2 && op.Arg.Len() == 2:
		op.Arg = history.List(slices.Insert(op.Arg.At(1).Items(), 0, op.Arg.At(0))...)
	}
}

func (b *builder) bindArg(def *operation, op *history.Op) {
	switch {
	case len(def.parts) == 0:
		if !def.hasResult && b.spec.Origin() == spec.Counter && !op.Arg.IsNull() && op.Arg != history.Int(1) {
			fail(op.Line, "%s takes no argument, and has %s: use add", def.Name, quote(op.Arg.String()))
		}
		if !op.Arg.IsNull() && op.Arg != op.Result && def.Name != "Increment" && op.Return < didNotHappen {
			b.ignored.line(idleArgument, op.Line)
		}
		op.Arg = history.Null()
	case op.Arg.IsNull() && !def.hasResult:
		op.Arg = op.Result // some recorders learn the value only when the call returns
	case len(def.parts) > 1 && op.Arg.Len() == len(def.parts) && def.parts[len(def.parts)-1].Kind() == reflect.String:
		items := op.Arg.Items()
		if last := &items[len(items)-1]; last.Kind() == history.KindInt {
			*last = history.String(last.String())
			op.Arg = history.List(items...)
		}
	}
}

func (b *builder) bindResult(def *operation, at int, echo bool) {
	op := &b.ops[at]
	switch kind := op.Result.Kind(); {
	case def.givesItems:
		bindList(def, op)
	case !def.hasResult:
		if warns(op.Result.Text()) && !echo && op.Result != op.Arg {
			ambiguous(op.EndLine, "%s is ok, and has the value %s: give it the type fail or info", def.Name, quote(op.Result.Text()))
		}
		if !echo && kind != history.KindNull && op.Result != op.Arg && op.Result != op.Arg.At(op.Arg.Len()-1) && !agrees(fold(textOf(op.Result))) {
			b.ignored.line(idleResult, op.EndLine)
		}
		op.Result = history.Null()
	case def.givesBool && kind != history.KindBool && (!def.ReadOnly || op.Name == spec.Commit) &&
		(echo || kind == history.KindNull):
		op.Result = history.Bool(true) // ok means that it took effect
		if b.spec.Origin() == spec.Set {
			b.echoed = append(b.echoed, at)
		}
	case kind == history.KindString && warns(op.Result.Text()) && !echo && !b.spec.IsTransactional():
		b.typedWarning(def, op, op.Result.Text())
	case def.mayLackResult && kind == history.KindNull:
		op.Unchecked = true
	case def.givesText && kind == history.KindNull:
		op.Result = history.String("")
	case def.givesText && kind == history.KindInt:
		op.Result = history.String(op.Result.String())
	case def.Optional && kind == history.KindString && b.meansNothing(op.Result):
		op.Result = history.Null()
	}
}

// meansNothing reports whether a result is a word such as "empty" that no operation put in.
func (b *builder) meansNothing(result history.Value) bool {
	if word := result.Text(); word != "empty" && word != "aborted" {
		return false
	}
	isItem, known := b.wordIsItem[result]
	if !known {
		isItem = slices.ContainsFunc(b.ops, func(op history.Op) bool {
			return op.Arg == result || slices.Contains(op.Arg.Items(), result)
		})
		b.wordIsItem[result] = isItem
	}
	return !isItem
}
