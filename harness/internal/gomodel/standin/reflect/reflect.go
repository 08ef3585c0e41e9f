// Package reflect stands in for what the standard one does with channels, in instrumented code.
package reflect

import (
	"reflect"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

const name = "a channel, by reflection"

func stateOf(g *world.G, ch reflect.Value) *world.Chan {
	if !ch.IsValid() || ch.IsNil() {
		return nil
	}
	if c := g.ChanAt(ch.UnsafePointer()); c != nil {
		return c
	}
	return g.Adopt(ch)
}

// check has the original panic if the case is not well formed, on a nil channel of the same type.
func check(c reflect.SelectCase) {
	if c.Chan.IsValid() {
		c.Chan = reflect.Zero(c.Chan.Type())
	}
	reflect.Select([]reflect.SelectCase{c, {Dir: reflect.SelectDefault}})
}

// Select is [reflect.Select].
func Select(cases []reflect.SelectCase) (chosen int, received reflect.Value, ok bool) {
	g := world.Current()
	if g == nil {
		return reflect.Select(cases)
	}
	modelled, fallback := make([]world.Case, len(cases)), -1
	for i, c := range cases {
		if c.Dir == reflect.SelectDefault {
			fallback = i
			continue
		}
		check(c)
		modelled[i] = world.Case{Chan: stateOf(g, c.Chan), Name: name, Send: c.Dir == reflect.SelectSend}
		if modelled[i].Send && c.Chan.IsValid() {
			modelled[i].Value = element(c.Chan, c.Send).Interface()
		}
	}
	chosen = g.Select(modelled, fallback < 0)
	switch {
	case chosen < 0:
		return fallback, reflect.Value{}, false
	case modelled[chosen].Send:
		return chosen, reflect.Value{}, false
	default:
		return chosen, element(cases[chosen].Chan, reflect.ValueOf(modelled[chosen].Value)), modelled[chosen].OK
	}
}

// element returns the value, or else zero, with the type of the channel's elements.
func element(ch, value reflect.Value) reflect.Value {
	if !value.IsValid() {
		return reflect.Zero(ch.Type().Elem())
	}
	return value.Convert(ch.Type().Elem())
}

// Channel has the methods of a [reflect.Value] that may be a channel.
type Channel struct{ v reflect.Value }

// Of returns the value.
func Of(v reflect.Value) Channel { return Channel{v} }

func (c Channel) modelled() *world.G {
	if c.v.Kind() != reflect.Chan {
		return nil
	}
	return world.Current()
}

// Len is [reflect.Value.Len].
func (c Channel) Len() int {
	if g := c.modelled(); g != nil {
		return g.Len(stateOf(g, c.v), name)
	}
	return c.v.Len()
}

// Close is [reflect.Value.Close].
func (c Channel) Close() {
	if g := c.modelled(); g != nil {
		g.Close(stateOf(g, c.v), name)
	} else {
		c.v.Close()
	}
}

// Send is [reflect.Value.Send].
func (c Channel) Send(x reflect.Value) {
	if c.modelled() == nil {
		c.v.Send(x)
	} else {
		Select([]reflect.SelectCase{{Dir: reflect.SelectSend, Chan: c.v, Send: x}})
	}
}

// TrySend is [reflect.Value.TrySend].
func (c Channel) TrySend(x reflect.Value) bool {
	if c.modelled() == nil {
		return c.v.TrySend(x)
	}
	chosen, _, _ := Select([]reflect.SelectCase{{Dir: reflect.SelectSend, Chan: c.v, Send: x}, {Dir: reflect.SelectDefault}})
	return chosen == 0
}

// Recv is [reflect.Value.Recv].
func (c Channel) Recv() (x reflect.Value, ok bool) {
	if c.modelled() == nil {
		return c.v.Recv()
	}
	_, x, ok = Select([]reflect.SelectCase{{Dir: reflect.SelectRecv, Chan: c.v}})
	return x, ok
}

// TryRecv is [reflect.Value.TryRecv].
func (c Channel) TryRecv() (x reflect.Value, ok bool) {
	if c.modelled() == nil {
		return c.v.TryRecv()
	}
	_, x, ok = Select([]reflect.SelectCase{{Dir: reflect.SelectRecv, Chan: c.v}, {Dir: reflect.SelectDefault}})
	return x, ok
}
