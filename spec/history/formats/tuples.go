package formats

import (
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// tupleOf returns the value that would hold the operation's key. One that takes nothing may have its key only
// in its result, and then has none unless it returned.
func tupleOf(def *operation, op *history.Op) (tuple history.Value, has bool) {
	if len(def.parts) > 0 || !op.Arg.IsNull() {
		return op.Arg, true
	}
	return op.Result, op.Return < didNotHappen
}

// hasTuples reports whether the values are Jepsen's independent tuples: pairs of a key and the real value.
// An object might hold pairs, so some call must show it by a shape that it could not have otherwise. For a
// register it is enough that they have several keys.
func (b *builder) hasTuples() bool {
	var shown, severalKeys, listKeys bool
	var first *history.Value
	for i := 0; i < len(b.ops) && b.readings.Tuples != "values"; i++ {
		op, def := &b.ops[i], b.operationOf(&b.ops[i])
		tuple, has := tupleOf(def, op)
		if !has {
			continue
		}
		key, value := tuple.At(0), tuple.At(1)
		if tuple.Len() != 2 || len(def.parts) > 1 && value.Len() != len(def.parts) || b.hasKey(def) && b.spec.Origin() != spec.Set {
			if b.readings.Tuples == "keys" {
				ambiguous(op.Line, "--tuples keys needs [key value] in each operation, and this one has %s", quote(tuple.String()))
			}
			return false
		}
		if first == nil {
			first = new(key)
		}
		severalKeys, listKeys = severalKeys || key != *first, listKeys || key.Kind() == history.KindList
		shown = shown || len(def.parts) == 0 && !op.Arg.IsNull() || len(def.parts) > 1 && key.Kind() != history.KindList ||
			len(def.parts) > 0 && !def.FitsArg(tuple)
	}
	switch {
	case first == nil:
		return false
	case b.readings.Tuples == "keys", shown, b.isRegister() && severalKeys && !listKeys:
		b.note("Values were read as [key value] tuples, each key an object of its own. If they are plain pairs, add --tuples values.")
		return true
	case !listKeys:
		b.note("Every value is a pair, and was read as one value. If they are [key value] tuples, each key an object of " +
			"its own, add --tuples keys.")
	}
	return false
}

func (b *builder) isRegister() bool {
	return b.spec.Origin() == spec.Register || b.spec.Origin() == spec.CASRegister
}

// splitTuple makes the key the operation's object.
func splitTuple(def *operation, op *history.Op) {
	if tuple, has := tupleOf(def, op); has {
		key := tuple.At(0)
		if op.Object != "" {
			op.Object += "."
		}
		op.Object, op.Result, op.Arg = op.Object+textOf(key), unwrapped(op, key, def), op.Arg.At(1)
	}
}

// unwrapped returns the result without the key that the completion repeats.
func unwrapped(op *history.Op, key history.Value, def *operation) history.Value {
	switch {
	case op.Result.Len() == 2 && op.Result.At(0) == key:
		return op.Result.At(1)
	case op.Return < didNotHappen && def.hasResult && !def.givesBool && !op.Result.IsNull():
		fail(op.EndLine, "the value %s is not a tuple with the key %s of its call", quote(op.Result.String()), key)
	}
	return op.Result
}
