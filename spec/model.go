package spec

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/interleave/interleave/spec/history"
)

// FromType returns the specification that a plain sequential type is. Build returns the object as it is at
// first, and each exported method but String is an operation. Methods may change the object: each call gets a deep
// copy. So it may hold any data, but no functions or channels.
//
// Parameters and results are plain data, as for [Op]. A last result that is an error counts only by whether it is
// nil. Where a method returns zero values with false or with an error, an implementation may return any values.
// A method that must wait calls [Await]. Use [Spec.WithArguments] for other arguments than the default.
func FromType[T any](name string, build func() *T) *Spec {
	s := &Spec{name: name, states: stateTypeOf[*T]()}
	var initial *T
	if build != nil {
		initial = build()
	}
	s.initial = (State{initial})
	if initial == nil {
		s.fail(errors.New("there is no object: pass a function that returns one to spec.FromType"))
		return s
	}
	if !reflect.DeepEqual(initial, deepCopy(initial)) {
		s.fail(fmt.Errorf("a copy of a %T does not equal it: take functions out of its fields", initial))
	}
	for method := range reflect.TypeFor[*T]().Methods() {
		if method.Name == "String" {
			continue
		}
		op, err := modelled[T](method)
		s.ops = append(s.ops, op)
		if err != nil {
			s.fail(fmt.Errorf("operation %s: %w", op.Name, err))
		}
	}
	if len(s.ops) == 0 {
		s.fail(fmt.Errorf("%T has no exported methods: give it one for each operation", initial))
	}
	if s.err == nil {
		discoverTraits(s)
	}
	return s
}

// mustWait is the panic of [Await].
type mustWait struct{}

func (mustWait) Error() string {
	return "spec.Await is for the methods of a type given to spec.FromType"
}

// Await makes a method of a type that is given to [FromType] wait in the states where ready is false.
func Await(ready bool) {
	if !ready {
		panic(mustWait{})
	}
}

// Failed is the result that stands for an error: a method returns it as one that is nil or not.
type Failed bool

func (f Failed) String() string {
	if f {
		return "error"
	}
	return "nil"
}

// modelled returns the operation that calls the method on a copy of the state.
func modelled[T any](method reflect.Method) (*Operation, error) {
	params, results := slices.Collect(method.Type.Ins())[1:], slices.Collect(method.Type.Outs())
	if last := len(results) - 1; last >= 0 && results[last] == reflect.TypeFor[error]() {
		results[last] = reflect.TypeFor[Failed]()
	}
	op := &Operation{Name: method.Name, ArgType: tupleOf(params), ResultType: tupleOf(results)}
	if method.Type.IsVariadic() {
		return op, errors.New("it is variadic: take a fixed number of arguments")
	}
	if err := errors.Join(history.Encodable(op.ArgType), history.Encodable(op.ResultType)); err != nil {
		return op, err
	}
	op.fitsArg, op.fitsResult = fitting(op.ArgType), fitting(op.ResultType)
	if len(results) > 1 && results[len(results)-1].Kind() == reflect.Bool {
		op.matches = matchingMisses(op.ResultType)
	}
	op.step = func(into []Transition, state State, _ int, arg history.Value) []Transition {
		next := deepCopy(stateOf[*T](state))
		if result, returned := invoke(method, reflect.ValueOf(next), params, arg); returned {
			into = append(into, Transition{State{next}, result})
		}
		return into
	}
	op.Domain = modelDomain(op.ArgType)
	return op, op.checkDomain()
}

// modelDomain is the default domain, with short lists for slices.
func modelDomain(t reflect.Type) Domain {
	if d, ok := defaultDomain(t); ok {
		return d
	}
	if t.Kind() == reflect.Slice {
		item := modelDomain(t.Elem())
		first, last := item.Simplest(), item.Simplest()
		if n := len(item.Choices); n > 0 {
			last = item.Choices[n-1]
		}
		return OneOf(history.List(), history.List(first), history.List(last, first))
	}
	var d Domain
	for _, part := range Parts(t) {
		d.Parts = append(d.Parts, modelDomain(part))
	}
	return d
}

// tupleOf returns the one type that stands for a list of parameters or results.
func tupleOf(types []reflect.Type) reflect.Type {
	switch len(types) {
	case 0:
		return reflect.TypeFor[None]()
	case 1:
		return types[0]
	}
	fields := make([]reflect.StructField, len(types))
	for i, t := range types {
		fields[i] = reflect.StructField{Name: "V" + strconv.Itoa(i+1), Type: t}
	}
	return reflect.StructOf(fields)
}

func fitting(t reflect.Type) func(history.Value) bool {
	return func(v history.Value) bool { return history.DecodeReflected(v, reflect.New(t).Elem()) }
}

// matchingMisses lets any values go with a last result that says that there are none.
func matchingMisses(results reflect.Type) func(got, want history.Value) bool {
	last, miss := results.NumField()-1, reflect.New(results).Elem()
	miss.Field(last).SetBool(results.Field(last).Type == reflect.TypeFor[Failed]())
	missing := history.EncodeReflected(miss)
	return func(got, want history.Value) bool {
		return got == want || want == missing && got.At(last) == want.At(last)
	}
}

func invoke(method reflect.Method, object reflect.Value, params []reflect.Type, arg history.Value) (result history.Value, returned bool) {
	defer func() {
		if recovered := recover(); recovered != nil && recovered != (mustWait{}) {
			panic(recovered)
		}
	}()
	in := []reflect.Value{object}
	for i, param := range params {
		item := arg
		if len(params) > 1 {
			item = arg.At(i)
		}
		in = append(in, reflect.New(param).Elem())
		history.DecodeReflected(item, in[i+1])
	}
	var items []history.Value
	for _, out := range method.Func.Call(in) {
		if out.Kind() == reflect.Interface {
			out = reflect.ValueOf(!out.IsNil())
		}
		items = append(items, history.EncodeReflected(out))
	}
	switch len(items) {
	case 0:
		return history.Null(), true
	case 1:
		return items[0], true
	default:
		return history.List(items...), true
	}
}

// discoverTraits tries the operations in the states near the first, to tell generators which wait and which fill.
func discoverTraits(s *Spec) {
	const mostStates = 200
	defer func() { _ = recover() }() // a check reports the panic, with its call
	states := []State{s.initial}
	for i := 0; i < len(states); i++ {
		for _, op := range s.ops {
			args := append([]history.Value{op.Domain.Simplest()}, op.Domain.Choices...)
			for _, arg := range args {
				next := op.Step(nil, states[i], 0, arg)
				if len(next) == 0 {
					op.Waits = true
					continue
				}
				isNew := !slices.ContainsFunc(states, func(known State) bool { return s.Equal(known, next[0].State) })
				if isNew && len(states) < mostStates {
					states = append(states, next[0].State)
				}
				op.Fills = op.Fills || i == 0 && op.HasArg() && !s.Equal(s.initial, next[0].State)
			}
		}
	}
}
