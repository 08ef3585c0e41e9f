package lang

import (
	"reflect"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// stateOf returns the state of a channel, or nil for a nil one.
func stateOf[C any](g *world.G, ch C) *world.Chan {
	if pointerIn(ch) == nil {
		return nil
	}
	if c := g.ChanAt(pointerIn(ch)); c != nil {
		return c
	}
	return g.Adopt(reflect.ValueOf(ch))
}

// Made is given each channel that the code makes.
func Made[C any](ch C) C {
	if g := world.Current(); g != nil {
		v := reflect.ValueOf(ch)
		g.Made(pointerIn(ch), v.Cap())
		g.Allocate(v.Cap(), uintptr(v.Cap())*v.Type().Elem().Size())
	}
	return ch
}

// Close is the built-in close.
func Close[C any](ch C, name string) {
	if g := world.Current(); g != nil {
		g.Close(stateOf(g, ch), name)
	} else {
		reflect.ValueOf(ch).Close()
	}
}

// Len is the built-in len.
func Len[C any](ch C, name string) int {
	if g := world.Current(); g != nil {
		return g.Len(stateOf(g, ch), name)
	}
	return reflect.ValueOf(ch).Len()
}

// Receive is the receive operator with one result.
func Receive[T any](ch <-chan T, name string) T {
	value, _ := ReceiveOK(ch, name)
	return value
}

// ReceiveOK is the receive operator with two results.
func ReceiveOK[T any](ch <-chan T, name string) (value T, ok bool) {
	g := world.Current()
	if g == nil {
		value, ok = <-ch
		return value, ok
	}
	cases := [1]world.Case{{Chan: stateOf(g, ch), Name: name}}
	g.Select(cases[:], true)
	value, _ = cases[0].Value.(T)
	return value, cases[0].OK
}

// Received receives, and returns a real channel that gives the same results, the second of which is untyped.
func Received[T any](ch <-chan T, name string) <-chan T {
	again := make(chan T, 1)
	if value, ok := ReceiveOK(ch, name); ok {
		again <- value
	}
	close(again)
	return again
}

// Sender is a channel that is about to be sent to.
type Sender[T any] struct {
	ch    chan<- T
	name  string
	value T
}

// To returns the channel.
func To[T any](ch chan<- T, name string) Sender[T] { return Sender[T]{ch: ch, name: name} }

// Send is the send statement.
func (s Sender[T]) Send(value T) {
	if g := world.Current(); g != nil {
		g.Select([]world.Case{{Chan: stateOf(g, s.ch), Name: s.name, Send: true, Value: value}}, true)
	} else {
		s.ch <- value
	}
}

// Case returns the send as a case of a select.
func (s Sender[T]) Case(value T) Case {
	s.value = value
	return &s
}

func (s *Sender[T]) modelled(g *world.G) world.Case {
	return world.Case{Chan: stateOf(g, s.ch), Name: s.name, Send: true, Value: s.value}
}

func (s *Sender[T]) real() reflect.SelectCase {
	return reflect.SelectCase{Dir: reflect.SelectSend, Chan: reflect.ValueOf(s.ch), Send: reflect.ValueOf(&s.value).Elem()}
}

func (*Sender[T]) finish(any, bool) {}

// Receiver is a receive that is a case of a select. If it is chosen it holds the results.
type Receiver[T any] struct {
	Value T
	OK    bool

	ch   <-chan T
	name string
}

// From returns the case.
func From[T any](ch <-chan T, name string) *Receiver[T] { return &Receiver[T]{ch: ch, name: name} }

func (r *Receiver[T]) modelled(g *world.G) world.Case {
	return world.Case{Chan: stateOf(g, r.ch), Name: r.name}
}

func (r *Receiver[T]) real() reflect.SelectCase {
	return reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(r.ch)}
}

func (r *Receiver[T]) finish(value any, ok bool) {
	r.Value, _ = value.(T)
	r.OK = ok
}

// Case is a case of a select.
type Case interface {
	modelled(*world.G) world.Case
	real() reflect.SelectCase
	finish(value any, ok bool)
}

// Select is the select statement. It returns the index of the case that happened, or -1 for the default.
func Select(hasDefault bool, cases ...Case) int {
	g := world.Current()
	if g == nil {
		return selectReally(hasDefault, cases)
	}
	modelled := make([]world.Case, 0, 4)
	for _, c := range cases {
		modelled = append(modelled, c.modelled(g))
	}
	chosen := g.Select(modelled, !hasDefault)
	if chosen >= 0 {
		cases[chosen].finish(modelled[chosen].Value, modelled[chosen].OK)
	}
	return chosen
}

func selectReally(hasDefault bool, cases []Case) int {
	all := make([]reflect.SelectCase, len(cases), len(cases)+1)
	for i, c := range cases {
		all[i] = c.real()
	}
	if hasDefault {
		all = append(all, reflect.SelectCase{Dir: reflect.SelectDefault})
	}
	chosen, value, ok := reflect.Select(all)
	if chosen == len(cases) {
		return -1
	}
	if ok {
		cases[chosen].finish(value.Interface(), ok)
	}
	return chosen
}

// ChanRange is a range clause over a channel. It holds the value of the current round.
type ChanRange[T any] struct {
	Key T

	ch   <-chan T
	name string
}

// RangeChan returns the clause, and zero values with which to declare its variable.
func RangeChan[T any](ch <-chan T, name string) (r *ChanRange[T], value T, none struct{}) {
	return &ChanRange[T]{ch: ch, name: name}, value, none
}

// Next reports whether there is another round.
func (r *ChanRange[T]) Next() (ok bool) {
	r.Key, ok = ReceiveOK(r.ch, r.name)
	return ok
}
