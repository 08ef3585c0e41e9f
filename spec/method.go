package spec

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/interleave/interleave/spec/history"
)

// None is the argument of an operation that takes none, and the result of one that returns none.
type None struct{}

// Maybe is a result that may be missing. A method returns it as (value, ok); a history holds the
// value, or null.
type Maybe[T any] struct {
	Value T
	OK    bool
}

// Some returns the result that is v.
func Some[T any](v T) Maybe[T] { return Maybe[T]{v, true} }

// optional is a *Maybe of any type.
type optional interface {
	valueType() reflect.Type
	encode() history.Value
	decode(history.Value) bool
}

func (*Maybe[T]) valueType() reflect.Type { return reflect.TypeFor[T]() }

func (m *Maybe[T]) encode() history.Value {
	if !m.OK {
		return history.Null()
	}
	return history.Encode(m.Value)
}

func (m *Maybe[T]) decode(v history.Value) (ok bool) {
	if v.IsNull() {
		return true
	}
	m.Value, m.OK = history.Decode[T](v)
	return m.OK
}

// Outcome is one thing that an operation may do: move to a state and return a result.
type Outcome[S, R any] struct {
	State  S
	Result R
}

// Definition is an operation on states of type S, as [New] takes it: any [Method].
type Definition[S any] interface {
	operation(S) (*Operation, error)
}

// Method is an operation with states of type S, an argument of type A and a result of type R.
// [Op], [Command], [Query], [Waiting] and [Relation] make one; its methods return a refined copy.
type Method[S, A, R any] struct {
	base      Operation
	step      func(S, A) (S, R, bool)
	relation  func(S, int, A) []Outcome[S, R]
	modelled  func(A, R) (input, output any)
	hasDomain bool
	key       func(A) history.Value
	matches   func(got, want R) bool
	why       func(S, A, R) string
	variant   Definition[S]
	mayWait   func(S, A) bool
}

// Op defines an operation by what it does to the state and what it returns.
func Op[S, A, R any](name string, step func(state S, arg A) (S, R)) Method[S, A, R] {
	m := Waiting(name, func(state S, arg A) (S, R, bool) {
		next, result := step(state, arg)
		return next, result, true
	})
	m.base.Waits = false
	return m
}

// Command defines an operation that returns nothing.
func Command[S, A any](name string, step func(state S, arg A) S) Method[S, A, None] {
	return Op(name, func(state S, arg A) (S, None) { return step(state, arg), None{} })
}

// Query defines an operation that takes nothing and leaves the state as it is.
func Query[S, R any](name string, read func(state S) R) Method[S, None, R] {
	return Op(name, func(state S, _ None) (S, R) { return state, read(state) }).ReadOnly()
}

// Waiting defines an operation that waits in the states where step reports false.
func Waiting[S, A, R any](name string, step func(state S, arg A) (S, R, bool)) Method[S, A, R] {
	return Method[S, A, R]{base: Operation{Name: name, Waits: true}, step: step}
}

// Relation defines an operation in the most general way: it may depend on which process calls it,
// and may have several outcomes. Where it has none the call waits; say so with [Method.MayWait].
func Relation[S, A, R any](
	name string, outcomes func(state S, process int, arg A) []Outcome[S, R],
) Method[S, A, R] {
	return Method[S, A, R]{base: Operation{Name: name, General: true}, relation: outcomes}
}

// With sets the arguments that workloads pass: one domain for the whole argument, or one for each
// of its fields. The default is [Range] 1 to 3 for an integer, and both values of a boolean.
func (m Method[S, A, R]) With(parts ...Domain) Method[S, A, R] {
	m.base.Domain, m.hasDomain = domainOf(parts), true
	return m
}

// Keyed says that the operation concerns only the part of the state under one key. A history in
// which all operations have keys is judged a key at a time.
func (m Method[S, A, R]) Keyed(key func(arg A) history.Value) Method[S, A, R] {
	m.key = key
	return m
}

// Matching sets when a result that was returned counts as one that the specification allows.
// The default is equality.
func (m Method[S, A, R]) Matching(matches func(got, want R) bool) Method[S, A, R] {
	m.matches = matches
	return m
}

// Explained sets the words for why the operation cannot return got in the given state.
func (m Method[S, A, R]) Explained(why func(state S, arg A, got R) string) Method[S, A, R] {
	m.why = why
	return m
}

// ReadOnly says that the operation never changes the state.
func (m Method[S, A, R]) ReadOnly() Method[S, A, R] {
	m.base.ReadOnly = true
	return m
}

// MayWait says that a [Relation] has no outcome in some states.
func (m Method[S, A, R]) MayWait() Method[S, A, R] {
	m.base.Waits = true
	return m
}

// MayWaitIf says that where may reports true, a call that could return may also wait, and for ever. In a fair
// semaphore, a call may wait for permits that are free, behind one that asks for more.
func (m Method[S, A, R]) MayWaitIf(may func(state S, arg A) bool) Method[S, A, R] {
	m.base.Waits, m.mayWait = true, may
	return m
}

// Fills says that the operation adds an item, so that workloads can use it to fill the object.
func (m Method[S, A, R]) Fills() Method[S, A, R] {
	m.base.Fills = true
	return m
}

// Acquires says that the caller holds the object afterwards, unless the result is false. Workloads skip the
// call while the caller holds the object, unless it [Method.Fills] too, as taking one of many permits does.
func (m Method[S, A, R]) Acquires() Method[S, A, R] {
	m.base.Acquires = true
	return m
}

// Releases says that only the holder may call the operation; workloads skip it otherwise. Where several
// operations release, each is called only after an acquire that it undoes.
func (m Method[S, A, R]) Releases() Method[S, A, R] {
	m.base.Releases = true
	return m
}

// Absent sets the word that reports show for a missing result. The default is "none".
func (m Method[S, A, R]) Absent(word string) Method[S, A, R] {
	m.base.absent = word
	return m
}

// Alias adds names under which recorded histories may hold the operation.
func (m Method[S, A, R]) Alias(names ...string) Method[S, A, R] {
	m.base.Aliases = append(names[:len(names):len(names)], m.base.Aliases...)
	return m
}

// Described sets the text that reports show for a call, in place of its object, its name and its argument.
func (m Method[S, A, R]) Described(describe func(arg A) string) Method[S, A, R] {
	m.base.describe = func(arg history.Value) string { return describe(decoded[A](arg)) }
	return m
}

// DescribedResult sets the text that reports show for a result.
func (m Method[S, A, R]) DescribedResult(result func(R) string) Method[S, A, R] {
	m.base.resultText = func(v history.Value) string { return result(decoded[R](v)) }
	return m
}

// Or gives the operation a second form, with the same name and argument but another result. An implementation
// is held to the form that its method has.
func (m Method[S, A, R]) Or(variant Definition[S]) Method[S, A, R] {
	m.variant = variant
	return m
}

func (m Method[S, A, R]) operation(initial S) (*Operation, error) {
	op := m.base
	if m.variant != nil {
		var err error
		if op.variant, err = m.variant.operation(initial); err != nil {
			return &op, err
		}
		if op.variant.Name != op.Name || op.variant.ArgType != reflect.TypeFor[A]() {
			return &op, errors.New("its second form has another name or argument: only the result may differ")
		}
	}
	op.ArgType, op.ResultType = reflect.TypeFor[A](), reflect.TypeFor[R]()
	if maybe, ok := any(new(R)).(optional); ok {
		op.ResultType, op.Optional = maybe.valueType(), true
	}
	if err := errors.Join(history.Encodable(op.ArgType), history.Encodable(op.ResultType)); err != nil {
		return &op, err
	}
	m.eraseTypes(&op)
	if state, _ := any(initial).(*ModelState); op.Modelled && (state == nil || state.model == nil) {
		return &op, errors.New("it needs a model: pass it to spec.FromPorcupine")
	} else if op.Modelled {
		m.askModel(&op, state.model)
	}
	if !m.hasDomain {
		var ok bool
		op.Domain, ok = defaultDomain(op.ArgType)
		if !ok {
			return &op, fmt.Errorf("there are no default arguments of type %v: "+
				"list some with .With(spec.OneOf(...))", op.ArgType)
		}
	}
	return &op, op.checkDomain()
}

// eraseTypes gives op the method's functions, over State and Value.
func (m Method[S, A, R]) eraseTypes(op *Operation) {
	op.fitsArg = func(v history.Value) bool { _, ok := decode[A](v); return ok }
	op.fitsResult = func(v history.Value) bool { _, ok := decode[R](v); return ok }
	op.step = m.erasedStep()
	if m.key != nil {
		op.key = func(v history.Value) history.Value { return m.key(decoded[A](v)) }
	}
	if m.matches != nil {
		op.matches = func(got, want history.Value) bool {
			typed, ok := decode[R](got)
			return ok && m.matches(typed, decoded[R](want))
		}
	}
	if m.mayWait != nil {
		op.mayWait = func(state State, arg history.Value) bool { return m.mayWait(stateOf[S](state), decoded[A](arg)) }
	}
	if m.why != nil {
		op.why = func(state State, arg, got history.Value) string {
			return m.why(stateOf[S](state), decoded[A](arg), decoded[R](got))
		}
	}
}

func (m Method[S, A, R]) erasedStep() stepFunc {
	if relation := m.relation; relation != nil {
		return func(into []Transition, state State, process int, arg history.Value) []Transition {
			for _, outcome := range relation(stateOf[S](state), process, decoded[A](arg)) {
				into = append(into, Transition{State{outcome.State}, encode(outcome.Result)})
			}
			return into
		}
	}
	step, readOnly := m.step, m.base.ReadOnly
	return func(into []Transition, state State, _ int, arg history.Value) []Transition {
		next, result, ready := step(stateOf[S](state), decoded[A](arg))
		if !ready {
			return into
		}
		if !readOnly {
			state = State{next}
		}
		return append(into, Transition{state, encode(result)})
	}
}

func encode[T any](x T) history.Value {
	switch plain := any(&x).(type) {
	case *None:
		return history.Null()
	case *Maybe[history.Value]:
		return plain.encode()
	case *history.Value, *int, *bool:
		return history.Encode(x)
	}
	boxed := x // only the slow path's copy escapes to the heap
	if maybe, ok := any(&boxed).(optional); ok {
		return maybe.encode()
	}
	return history.Encode(x)
}

func decode[T any](v history.Value) (T, bool) {
	var x T
	switch plain := any(&x).(type) {
	case *None:
		return x, v.IsNull()
	case *Maybe[history.Value]:
		*plain = Maybe[history.Value]{v, !v.IsNull()}
		return x, true
	case *[2]history.Value:
		*plain = [2]history.Value{v.At(0), v.At(1)}
		return x, v.Len() == 2
	case *history.Value, *int, *bool:
		return history.Decode[T](v)
	}
	var boxed T
	if maybe, ok := any(&boxed).(optional); ok {
		fits := maybe.decode(v)
		return boxed, fits
	}
	return history.Decode[T](v)
}

func decoded[T any](v history.Value) T {
	x, _ := decode[T](v)
	return x
}
