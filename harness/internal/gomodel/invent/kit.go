// Package invent calls the methods of a type that nobody has adapted: it makes their arguments from their
// signatures, and turns their results into plain data that can be compared between executions.
package invent

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/spec"
)

// Recipe is one way to make an object.
type Recipe struct {
	// New returns a pointer to a variable that holds the object. The variable's type decides which methods it has.
	New func() (variable any, err error)
	// Unexported holds, as method expressions, the methods that reflection cannot reach.
	Unexported map[string]any
}

// Omission is a method that is not called, with the reason.
type Omission struct{ Method, Reason string }

// Kit is the methods of one type, ready to be called.
type Kit struct {
	// Type is the type's name, without package, star or type arguments.
	Type string
	// Methods holds the type's own, and then the calls that act on its surroundings.
	Methods []*Method
	LeftOut []Omission

	// Sequential is set while calls are made one at a time.
	Sequential bool
	// OnCompute, if set, is called in each callback that is asked for a value.
	OnCompute func()
	// OnCall, if set, is told the name of each method before it is called.
	OnCall func(name string)
	// OnReceiver, if set, is told of each call's receiver, which the call may copy.
	OnReceiver func(receiver any, method string)

	recipe Recipe
	// static is the type of the constructor's result, and receiver the type whose methods are called.
	static, receiver reflect.Type
	// twins is set if some method takes a second object, and contexts if one takes a context.
	twins, contexts bool
	// oneProducer and oneConsumer are set if the type's name or comments say so.
	oneProducer, oneConsumer bool
}

// NewKit returns the kit of the type that the recipe makes, given a variable that it has returned. Methods whose
// own comments rule out concurrent use are left out, unless they are insisted on.
func NewKit(recipe Recipe, variable any, sources *Sources, insisted []string) *Kit {
	k := &Kit{recipe: recipe, static: reflect.TypeOf(variable).Elem()}
	k.receiver, k.Type = receiverOf(reflect.ValueOf(variable)).Type(), bareName(k.static)
	concrete := reflect.ValueOf(variable).Elem()
	if concrete.Kind() == reflect.Interface {
		concrete = concrete.Elem()
	}
	methods := k.candidates(concrete.Type())
	said := k.Type + " " + sources.comment(concrete.Type())
	for _, m := range methods {
		m.declaration = sources.declaration(concrete.Type(), m.Name)
		said += " " + m.declaration.comment
	}
	k.oneProducer, k.oneConsumer = oneProducer.MatchString(said), oneConsumer.MatchString(said)
	for _, m := range methods {
		reason := m.planParameters(methods)
		if reason == "" && !slices.Contains(insisted, m.Name) {
			reason = m.exemption(methods)
		}
		if reason != "" {
			k.LeftOut = append(k.LeftOut, Omission{m.Name, reason})
			continue
		}
		k.Methods = append(k.Methods, m)
		k.twins, k.contexts = k.twins || m.takes(twin), k.contexts || m.takes(cancellable)
	}
	k.Methods = append(k.Methods, k.sleep())
	if k.contexts {
		k.Methods = append(k.Methods, k.cancel())
	}
	return k
}

// Receiver returns the value whose methods are called, given what a recipe has made.
func Receiver(variable any) any { return receiverOf(reflect.ValueOf(variable)).Interface() }

// receiverOf returns the value whose methods are called, given a pointer to the object's variable.
func receiverOf(variable reflect.Value) reflect.Value {
	if kind := variable.Elem().Kind(); kind == reflect.Pointer || kind == reflect.Interface {
		return variable.Elem()
	}
	return variable
}

func bareName(t reflect.Type) string {
	for t.Kind() == reflect.Pointer && t.Name() == "" {
		t = t.Elem()
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}

// candidates returns the methods of the receiver's type, with the functions that they have in the concrete one.
func (k *Kit) candidates(concrete reflect.Type) (methods []*Method) {
	for method := range k.receiver.Methods() {
		if k.receiver.Kind() == reflect.Interface && method.IsExported() {
			method, _ = concrete.MethodByName(method.Name)
		}
		if method.IsExported() {
			methods = append(methods, &Method{Name: method.Name, kit: k, function: method.Func})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(k.recipe.Unexported)) {
		methods = append(methods, &Method{Name: name, kit: k, function: reflect.ValueOf(k.recipe.Unexported[name])})
	}
	return methods
}

// Method returns the method with the given name, or nil.
func (k *Kit) Method(name string) *Method {
	for _, m := range k.Methods {
		if m.Name == name {
			return m
		}
	}
	return nil
}

// SpecName is the name of the specifications that [Kit.Spec] returns.
const SpecName = "self"

// Spec returns the specification from which workloads of the named methods are drawn. It says what may be
// called and how that is shown, but not what is right. If keyed, workloads may aim at the keys of other calls.
func (k *Kit) Spec(names []string, keyed bool) *spec.Spec {
	var ops []spec.Definition[spec.None]
	for _, m := range k.Methods {
		if slices.Contains(names, m.Name) {
			ops = append(ops, m.definition(keyed))
		}
	}
	return spec.New(SpecName, spec.None{}, ops...)
}

// Bind is the [bind.Binder] of the scenes that [Kit.NewScene] returns.
func (k *Kit) Bind(s *spec.Spec, _ reflect.Type) (map[string]bind.Func, error) {
	funcs := map[string]bind.Func{}
	for _, op := range s.Operations() {
		m := k.Method(op.Name)
		if m == nil {
			return nil, fmt.Errorf("%s has no method %s that can be called", k.Type, op.Name)
		}
		funcs[op.Name] = m.Call
	}
	return funcs, nil
}
