package invent

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	modelled "github.com/interleave/interleave/harness/internal/gomodel/standin/context"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Scene is the objects of one execution, and the context that its calls may be given.
type Scene struct {
	// variables holds a pointer to the variable of each object.
	variables []reflect.Value
	ctx       context.Context
	cancel    context.CancelFunc
	sleeps    int
	// seen holds the pointers that calls have returned, with what they pointed to then.
	seen []sighting
}

type sighting struct {
	method  *Method
	pointer reflect.Value
	text    string
}

// Make runs the recipe once, and panics if it gives no object.
func (r Recipe) Make() (variable any) {
	variable, err := r.New()
	if err != nil {
		panic(fmt.Errorf("it returned the error %q", err.Error()))
	}
	switch object := reflect.ValueOf(variable).Elem(); object.Kind() {
	case reflect.Pointer, reflect.Interface:
		if object.IsNil() {
			panic(errors.New("it returned nil"))
		}
	default:
	}
	return variable
}

// NewScene makes the objects, on a goroutine of a world.
func (k *Kit) NewScene() *Scene {
	if k.OnCall != nil {
		k.OnCall("")
	}
	s := &Scene{variables: []reflect.Value{reflect.ValueOf(k.recipe.Make())}}
	if k.twins {
		s.variables = append(s.variables, reflect.ValueOf(k.recipe.Make()))
	}
	if k.contexts {
		s.ctx, s.cancel = modelled.WithCancel(context.Background())
	}
	return s
}

// Overwritten returns the methods that have returned a pointer to something that has changed since.
func (s *Scene) Overwritten() (methods []*Method) {
	for _, seen := range s.seen {
		if (&viewer{scene: s}).text(seen.pointer.Elem(), 1) != seen.text {
			methods = append(methods, seen.method)
		}
	}
	return methods
}

// The names of the calls that act on the object's surroundings.
const (
	Sleep  = "time.Sleep"
	Cancel = "cancel"
)

// sleep is the call in which time passes. It waits until no other goroutine can run, so that time never passes
// in the middle of a call that is not waiting, and then moves the clock at once. What that wakes runs together
// with the calls that follow.
func (k *Kit) sleep() *Method {
	length := func(arg history.Value) time.Duration { return time.Duration(arg.Int()) * time.Minute }
	return &Method{Name: Sleep, kit: k, Surrounding: true, surroundings: surroundings{
		domain: spec.OneOf(1, 60),
		text:   func(arg history.Value) string { return Sleep + "(" + length(arg).String() + ")" },
		act: func(s *Scene, arg history.Value) {
			g := world.Current()
			g.Step()
			for slept := -1; !k.Sequential && slept != s.sleeps; { // another may have slept first, and woken others
				slept = s.sleeps
				g.Set(&world.Timer{Action: func(world.Clock) { g.Wake() }}, time.Nanosecond)
				g.Park()
			}
			s.sleeps++
			if g.Tracing() {
				g.Note("lets " + length(arg).String() + " pass")
			}
			g.Elapse(length(arg))
		},
	}}
}

// cancel is the call that cancels the scene's context.
func (k *Kit) cancel() *Method {
	return &Method{Name: Cancel, kit: k, Surrounding: true, surroundings: surroundings{
		domain: spec.OneOf(history.Null()),
		text:   func(history.Value) string { return Cancel + "()" },
		act:    func(s *Scene, _ history.Value) { s.cancel() },
	}}
}

// surroundings describes a call that is not of a method.
type surroundings struct {
	domain spec.Domain
	text   func(arg history.Value) string
	act    func(s *Scene, arg history.Value)
}
