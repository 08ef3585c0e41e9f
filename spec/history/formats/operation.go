package formats

import (
	"reflect"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// operation is an operation of the specification, with what a reader asks of it again and again.
type operation struct {
	*spec.Operation
	parts                              []reflect.Type // of the argument
	hasResult, givesBool, givesText    bool
	takesAnything, givesAnything, keys bool
	// givesItems marks a drain, and a read of a whole set; mayLackResult, a counter's add.
	givesItems, mayLackResult bool
	lost                      lostResults
}

func newOperation(origin *spec.Spec, def *spec.Operation) *operation {
	anything := reflect.TypeFor[history.Value]()
	_, keys := def.Key(def.Domain.Simplest())
	return &operation{
		Operation: def, parts: spec.Parts(def.ArgType), hasResult: def.HasResult(), keys: keys,
		givesBool:     def.ResultType.Kind() == reflect.Bool && !def.Optional,
		givesText:     def.ResultType.Kind() == reflect.String && !def.Optional,
		takesAnything: def.ArgType == anything, givesAnything: def.ResultType == anything,
		givesItems: def == drain || origin == spec.Set && def.Name == readAll, mayLackResult: origin == spec.Counter && def.Name == "Add",
	}
}

// spelling is a name that a file has used for an operation.
type spelling struct {
	text string
	op   *operation
}

func (b *builder) operation(name []byte, line int32) *operation {
	for _, s := range b.spellings {
		if s.text == string(name) {
			return s.op
		}
	}
	op := b.lookUp(decodeText(name))
	if op == nil {
		b.failUnknown(name, line)
	}
	const remembered = 32
	if len(b.spellings) < remembered {
		b.spellings = append(b.spellings, spelling{string(name), op})
	}
	return op
}

func (b *builder) lookUp(name string) *operation {
	name = fold(name)
	is := func(other string) bool { return fold(other) == name }
	i := slices.IndexFunc(b.operations, func(op *operation) bool { return is(op.Name) })
	if i < 0 {
		i = slices.IndexFunc(b.operations, func(op *operation) bool { return slices.ContainsFunc(op.Aliases, is) })
	}
	if i >= 0 {
		return b.operations[i]
	}
	extra := b.extraOperation(name)
	if extra == nil {
		return nil
	}
	if !slices.ContainsFunc(b.operations, func(op *operation) bool { return op.Name == extra.Name }) {
		b.operations = append(b.operations, newOperation(b.spec.Origin(), extra))
	}
	return b.operationOf(&history.Op{Name: extra.Name})
}

func (b *builder) failUnknown(name []byte, line int32) {
	var own []string
	for _, op := range b.operations {
		own = append(own, strings.ToLower(op.Name))
	}
	b.unknown = decodeText(name)
	fail(line, "unknown operation %s: spec %s has %s", quote(name), b.spec.Name(), strings.Join(own, ", "))
}

func (b *builder) operationOf(op *history.Op) *operation {
	return b.operations[slices.IndexFunc(b.operations, func(o *operation) bool { return o.Name == op.Name })]
}

// validate refuses an operation whose argument or result has the wrong shape.
func (b *builder) validate(def *operation, op *history.Op) {
	switch {
	case op.Arg.IsNull() && len(def.parts) > 0 && (def.Fills || def.keys || !def.takesAnything):
		def.failWithoutArg(op.Line)
	case !def.takesAnything && len(def.parts) > 0 && !def.FitsArg(op.Arg):
		fail(op.Line, "%s cannot take %s: its argument is as in %s",
			def.Name, quote(op.Arg.String()), def.FormatCall(def.Domain.Simplest()))
	case def.Fills && b.spec.Origin() == spec.PriorityQueue && !isOrdered(op.Arg):
		fail(op.Line, "the priority %s is no integer, so it would be ordered as text: scale the priorities to integers",
			quote(textOf(op.Arg)))
	case op.Return < didNotHappen && !op.Unchecked && def.hasResult && !def.givesAnything && !def.FitsResult(op.Result):
		fail(op.EndLine, "%s cannot return %s: its result is %s", def.Name, quote(op.Result.String()), def.resultShape())
	case b.spec.Origin() == spec.MultiRegister:
		validateTxn(op)
	}
}

func (o *operation) failWithoutArg(line int32) {
	fail(line, "%s has no argument: give it one, as in %s", o.Name, o.FormatCall(o.Domain.Simplest()))
}

// isOrdered is false for a number that is kept as a string.
func isOrdered(v history.Value) bool {
	_, numeric := number(strings.Replace(v.Text(), ",", ".", 1))
	return !numeric && !slices.ContainsFunc(v.Items(), func(item history.Value) bool { return !isOrdered(item) })
}

func (o *operation) resultShape() string {
	switch zero := reflect.Zero(o.ResultType); {
	case o.givesBool:
		return "true or false"
	case o.givesItems:
		return "a list"
	case o.givesText:
		return "a string"
	case zero.CanInt() || zero.CanUint():
		return "an integer"
	case o.ResultType.Kind() == reflect.Struct:
		var fields []string
		for field := range o.ResultType.Fields() {
			fields = append(fields, strings.ToLower(field.Name))
		}
		return "a list: [" + strings.Join(fields, ", ") + "]"
	default:
		return "of type " + o.ResultType.String()
	}
}
