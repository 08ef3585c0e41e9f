package spec

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/interleave/interleave/spec/history"
)

// Operation is a [Method] with its types hidden, as generators and judges see it.
type Operation struct {
	// Name is the name of the implementation's method; Aliases are its other names in histories.
	Name    string
	Aliases []string
	// ArgType and ResultType are the method's types. If Optional, the result is a Maybe of ResultType.
	ArgType, ResultType reflect.Type
	Optional            bool
	// Domain holds the arguments that workloads pass.
	Domain Domain
	// General marks a [Relation]. The other flags are set by the methods of [Method].
	General, Waits, ReadOnly, Fills, Acquires, Releases bool
	// Shared marks, in a lock with several modes, an acquire that lets others hold the lock too.
	Shared bool

	releases uint64 // see [Holding]
	// Modelled marks an operation of [FromPorcupine]. A model can test a result but not list the right ones,
	// so [Operation.Step] tries only the zero result, and true.
	Modelled bool

	describe            func(arg history.Value) string
	stepTo              func(into []Transition, state State, arg, result history.Value) []Transition
	absent              string
	variant             *Operation
	resultText          func(result history.Value) string
	step                stepFunc
	fitsArg, fitsResult func(history.Value) bool
	key                 func(history.Value) history.Value
	matches             func(got, want history.Value) bool
	why                 func(state State, arg, got history.Value) string
	mayWait             func(state State, arg history.Value) bool
}

// Transition is an [Outcome] with its types hidden.
type Transition = Outcome[State, history.Value]

type stepFunc func(into []Transition, state State, process int, arg history.Value) []Transition

// Step appends to into all that the call may do in the state; nothing, if it must wait.
func (o *Operation) Step(into []Transition, state State, process int, arg history.Value) []Transition {
	return o.step(into, state, process, arg)
}

// StepTo is [Operation.Step] for a call whose result is known. It may leave out the outcomes with other results.
func (o *Operation) StepTo(into []Transition, state State, process int, arg, result history.Value) []Transition {
	if o.stepTo != nil {
		return o.stepTo(into, state, arg, result)
	}
	return o.step(into, state, process, arg)
}

// FreeToWait reports whether the call may wait in the state even if it could return. See [Method.MayWaitIf].
func (o *Operation) FreeToWait(state State, arg history.Value) bool {
	return o.mayWait != nil && o.mayWait(state, arg)
}

// Matches reports whether the result got counts as the allowed result want.
func (o *Operation) Matches(got, want history.Value) bool {
	if o.matches == nil {
		return got == want
	}
	return o.matches(got, want)
}

// Key returns the key that the call concerns, or false if it concerns the whole object.
func (o *Operation) Key(arg history.Value) (history.Value, bool) {
	if o.key == nil {
		return history.Null(), false
	}
	return o.key(arg), true
}

// Why returns the specification's own words for refusing the result, or "".
func (o *Operation) Why(state State, arg, got history.Value) string {
	if o.why == nil {
		return ""
	}
	return o.why(state, arg, got)
}

// Variant returns the other form that an implementation may give the operation, or nil. See [Method.Or].
func (o *Operation) Variant() *Operation { return o.variant }

// FitsArg reports whether v has the shape of the operation's argument.
func (o *Operation) FitsArg(v history.Value) bool { return o.fitsArg(v) }

// FitsResult reports whether v has the shape of the operation's result.
func (o *Operation) FitsResult(v history.Value) bool { return o.fitsResult(v) }

// HasArg reports whether the operation takes an argument.
func (o *Operation) HasArg() bool { return o.ArgType != reflect.TypeFor[None]() }

// HasResult reports whether the operation returns something.
func (o *Operation) HasResult() bool { return o.ResultType != reflect.TypeFor[None]() }

// Parts returns the types over which a method may spread t: none for [None], the fields of a
// struct, the items of an array, or else t alone.
func Parts(t reflect.Type) []reflect.Type {
	var parts []reflect.Type
	switch {
	case t.Kind() == reflect.Struct && t != reflect.TypeFor[history.Value]():
		for field := range t.Fields() {
			parts = append(parts, field.Type)
		}
	case t.Kind() == reflect.Array:
		for range t.Len() {
			parts = append(parts, t.Elem())
		}
	default:
		parts = append(parts, t)
	}
	return parts
}

// FormatCall returns the call as reports show it, such as "Store(1, 2)".
func (o *Operation) FormatCall(arg history.Value) string {
	if o.describe != nil {
		return o.describe(arg)
	}
	return o.Name + "(" + formatAs(o.ArgType, arg) + ")"
}

// FormatResult returns the result as reports show it, or "" if the operation returns nothing.
func (o *Operation) FormatResult(result history.Value) string {
	switch {
	case o.resultText != nil:
		return o.resultText(result)
	case o.Optional && result.IsNull() && o.absent != "":
		return o.absent
	case o.Optional && result.IsNull():
		return "none"
	case len(Parts(o.ResultType)) > 1:
		return "(" + formatAs(o.ResultType, result) + ")"
	default:
		return formatAs(o.ResultType, result)
	}
}

// formatAs spreads v over the parts of t, and lets types with a String method speak for themselves.
func formatAs(t reflect.Type, v history.Value) string {
	if t == reflect.TypeFor[history.Value]() {
		return v.String()
	}
	parts := Parts(t)
	if len(parts) == 0 {
		return ""
	}
	if typed := reflect.New(t).Elem(); history.DecodeReflected(v, typed) {
		if named, ok := reflect.TypeAssert[fmt.Stringer](typed); ok {
			return named.String()
		}
	}
	if parts[0] == t || v.Len() != len(parts) {
		return v.String()
	}
	texts := make([]string, len(parts))
	for i, item := range v.Items() {
		texts[i] = formatAs(parts[i], item)
		if item.Len() > 1 && !strings.HasPrefix(texts[i], "[") {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	return strings.Join(texts, ", ")
}

// Format returns an operation of a history as reports show it, such as "Dequeue() = empty".
func (s *Spec) Format(op *history.Op) string {
	text := op.Object
	if text != "" {
		text += "."
	}
	known := s.Operation(op.Name)
	if known == nil {
		return text + op.Name + "(" + op.Arg.String() + ")"
	}
	if known.describe != nil {
		text = ""
	}
	text += known.FormatCall(op.Arg)
	if known.HasResult() && !op.Pending() && !op.Unchecked {
		text += " = " + known.FormatResult(op.Result)
	}
	return text
}
