// Package bind finds the methods of an implementation that stand for a specification's operations.
package bind

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Func calls one method of the object.
type Func func(object any, arg history.Value) history.Value

// Binder returns a Func for each operation of s, by name, that values of type t have a method for.
type Binder func(s *spec.Spec, t reflect.Type) (map[string]Func, error)

// For returns a Binder that is fastest when the values' own type is T.
func For[T any]() Binder {
	return func(s *spec.Spec, t reflect.Type) (map[string]Func, error) {
		if t == nil {
			return nil, errors.New("the constructor returned nil: return the object")
		}
		funcs := map[string]Func{}
		for _, op := range s.Operations() {
			method, ok := t.MethodByName(op.Name)
			if !ok {
				if _, ok := reflect.PointerTo(t).MethodByName(op.Name); ok {
					return nil, fmt.Errorf("method %s needs a *%v, but the constructor returns a %[2]v: "+
						"return a pointer", op.Name, t)
				}
				continue
			}
			slow, fits := reflected(op, method)
			if !fits {
				return nil, fmt.Errorf("method %s of %v is %s, but %s needs %s: change it, or wrap it in an adapter",
					op.Name, t, actual(method), s.Name(), Signature(op))
			}
			funcs[op.Name] = direct[T](op, method)
			if funcs[op.Name] == nil {
				funcs[op.Name] = slow
			}
		}
		if len(funcs) == 0 {
			return nil, fmt.Errorf("%v has none of the methods of %s: give it any of %s", t, s.Name(), signatures(s))
		}
		return funcs, nil
	}
}

// Variants returns the specification with each operation in the form that values of type t have a method for.
func Variants(s *spec.Spec, t reflect.Type) *spec.Spec {
	for _, op := range s.Operations() {
		if t == nil || op.Variant() == nil {
			continue
		}
		if method, ok := t.MethodByName(op.Name); ok {
			if _, fits := reflected(op.Variant(), method); fits {
				s = s.WithVariant(op.Name)
			}
		}
	}
	return s
}

// direct returns a Func that needs no reflection, for the commonest signatures.
func direct[T any](op *spec.Operation, method reflect.Method) Func {
	type value = history.Value
	if op.ArgType.Kind() == reflect.Struct && op.ArgType.NumField() == 1 ||
		op.ResultType.Kind() == reflect.Struct && op.ResultType.NumField() == 1 {
		return nil
	}
	pair := listed // it captures nothing, so that it leaves no address of the heap in a caller's frame
	if op.Optional {
		pair = optional
	}
	switch f := method.Func.Interface().(type) {
	case func(T):
		return func(o any, _ value) value { f(o.(T)); return value{} }
	case func(T, int):
		return func(o any, a value) value { f(o.(T), a.Int()); return value{} }
	case func(T, int, int):
		return func(o any, a value) value { f(o.(T), a.At(0).Int(), a.At(1).Int()); return value{} }
	case func(T) int:
		return func(o any, _ value) value { return history.Int(f(o.(T))) }
	case func(T) bool:
		return func(o any, _ value) value { return history.Bool(f(o.(T))) }
	case func(T) (int, bool):
		return func(o any, _ value) value { return pair(f(o.(T))) }
	case func(T, int) int:
		return func(o any, a value) value { return history.Int(f(o.(T), a.Int())) }
	case func(T, int) bool:
		return func(o any, a value) value { return history.Bool(f(o.(T), a.Int())) }
	case func(T, int) (int, bool):
		return func(o any, a value) value { return pair(f(o.(T), a.Int())) }
	case func(T, int, int) bool:
		return func(o any, a value) value { return history.Bool(f(o.(T), a.At(0).Int(), a.At(1).Int())) }
	case func(T, int, int) (int, bool):
		return func(o any, a value) value { return pair(f(o.(T), a.At(0).Int(), a.At(1).Int())) }
	default:
		return nil
	}
}

func listed(n int, ok bool) history.Value { return history.List(history.Int(n), history.Bool(ok)) }

func optional(n int, ok bool) history.Value {
	if !ok {
		return history.Null()
	}
	return history.Int(n)
}

// reflected returns a Func for a method of any signature, or false if it does not fit the operation.
func reflected(op *spec.Operation, method reflect.Method) (Func, bool) {
	params, results := slices.Collect(method.Type.Ins())[1:], slices.Collect(method.Type.Outs())
	if op.Optional {
		if len(results) < 2 || results[len(results)-1].Kind() != reflect.Bool {
			return nil, false
		}
		results = results[:len(results)-1]
	}
	spreadArg, argFits := match(op.ArgType, params)
	spreadResult, resultFits := match(op.ResultType, results)
	return func(object any, arg history.Value) history.Value {
		in := append(make([]reflect.Value, 0, 4), reflect.ValueOf(object))
		for i, param := range params {
			item := arg
			if spreadArg {
				item = arg.At(i)
			}
			in = append(in, reflect.New(param).Elem())
			if !history.DecodeReflected(item, in[i+1]) {
				panic(Unfit{fmt.Sprintf("%v does not fit parameter %d of %s, a %v: use int", item, i+1, op.Name, param)})
			}
		}
		out := method.Func.Call(in)
		switch {
		case len(out) == 0, op.Optional && !out[len(results)].Bool():
			return history.Null()
		case !spreadResult:
			return encode(out[0])
		}
		items := make([]history.Value, len(results))
		for i := range items {
			items[i] = encode(out[i])
		}
		return history.List(items...)
	}, argFits && resultFits && !method.Type.IsVariadic()
}

// encode returns a result as a value. An error is a [spec.Failed].
func encode(result reflect.Value) history.Value {
	if result.Kind() == reflect.Interface {
		return history.Bool(!result.IsNil())
	}
	return history.EncodeReflected(result)
}

// Unfit is the panic of a Func whose argument is out of the range of the method's parameter. It is no
// fault of the implementation's logic.
type Unfit struct{ Reason string }

// match reports whether the types stand for want, and if so whether it is spread over them.
func match(want reflect.Type, types []reflect.Type) (oneTypeEach, ok bool) {
	if len(types) == 1 && standsFor(want, types[0]) {
		return false, true
	}
	return true, slices.EqualFunc(spec.Parts(want), types, standsFor)
}

// standsFor reports whether values of type got have the same shape as those of type want.
func standsFor(want, got reflect.Type) bool {
	isInteger := func(t reflect.Type) bool {
		return t == reflect.TypeFor[history.Value]() || reflect.Zero(t).CanInt() || reflect.Zero(t).CanUint()
	}
	switch {
	case want == reflect.TypeFor[spec.Failed]():
		return got == reflect.TypeFor[error]()
	case want == got || isInteger(want) && isInteger(got):
		return true
	case want.Kind() != got.Kind() || isInteger(want) || history.Encodable(got) != nil:
		return false
	case want.Kind() == reflect.Slice:
		return standsFor(want.Elem(), got.Elem())
	case want.Kind() == reflect.Struct || want.Kind() == reflect.Array:
		return slices.EqualFunc(spec.Parts(want), spec.Parts(got), standsFor)
	default:
		return true
	}
}

// Signature returns the method that stands for op, such as "Dequeue() (int, bool)".
func Signature(op *spec.Operation) string {
	results := spec.Parts(op.ResultType)
	if op.Optional {
		results = append(results, reflect.TypeFor[bool]())
	}
	return signature(op.Name, spec.Parts(op.ArgType), results)
}

func actual(method reflect.Method) string {
	return signature(method.Name, slices.Collect(method.Type.Ins())[1:], slices.Collect(method.Type.Outs()))
}

func signature(name string, params, results []reflect.Type) string {
	list := func(types []reflect.Type) string {
		names := make([]string, len(types))
		for i, t := range types {
			if t.Kind() == reflect.Slice {
				t = reflect.SliceOf(t.Elem()) // the specification's own name for it may not be exported
			}
			names[i] = strings.NewReplacer("history.Value", "int", "spec.Failed", "error").Replace(t.String())
		}
		return strings.Join(names, ", ")
	}
	text := name + "(" + list(params) + ")"
	switch len(results) {
	case 0:
		return text
	case 1:
		return text + " " + list(results)
	default:
		return text + " (" + list(results) + ")"
	}
}

func signatures(s *spec.Spec) string {
	var all []string
	for _, op := range s.Operations() {
		all = append(all, Signature(op))
	}
	return strings.Join(all, "; ")
}
