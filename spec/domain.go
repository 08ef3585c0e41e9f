package spec

import (
	"errors"
	"fmt"
	"reflect"

	"pgregory.net/rapid"

	"github.com/interleave/interleave/spec/history"
)

// Domain is the set of values that workloads pass as an argument. Make one with [Range], [OneOf],
// [Values], [Fresh], [Keys] or [Drawn]; generators read its fields.
type Domain struct {
	// Choices lists the values, the simplest first.
	Choices []history.Value
	// Fresh stands for a positive integer that no other call of the workload has.
	Fresh bool
	// Repeats lets some workloads have 1 and 2 over and over in place of fresh values.
	Repeats bool
	// Open lets workloads go beyond Choices, to any integer from 0 up.
	Open bool
	// Parts, if set, makes the argument a list with one item from each part.
	Parts []Domain
	// Generator, if set, has more values than Choices, for sampled workloads.
	Generator *rapid.Generator[history.Value]
}

// maxChoices keeps a mistyped range from using all memory.
const maxChoices = 1 << 16

// Range is the integers from low to high, both included. It holds 65,536 at the most.
func Range(low, high int) Domain {
	var d Domain
	if high < low || uint(high-low) >= maxChoices {
		return d
	}
	for i := range high - low + 1 {
		d.Choices = append(d.Choices, history.Int(low+i))
	}
	return d
}

// OneOf is the given values. Put the simplest first: counterexamples shrink towards it.
func OneOf[T any](values ...T) Domain {
	var d Domain
	if history.Encodable(reflect.TypeFor[T]()) != nil {
		return d
	}
	for _, v := range values {
		d.Choices = append(d.Choices, encode(v))
	}
	return d
}

// Fresh is a new positive integer for each call, for algorithms that rely on that.
func Fresh() Domain { return Domain{Fresh: true} }

// Values is [Fresh] in most workloads, since distinct values make the most telling histories. The others
// repeat 1 and 2, which an algorithm that takes an equal value for no change does not survive.
func Values() Domain { return Domain{Fresh: true, Repeats: true} }

// Keys is the keys of a set or a map: mostly the n from 0 up, so that calls meet, and at times many
// more, so that the object grows and keys collide.
func Keys(n int) Domain {
	d := Range(0, n-1)
	d.Open = true
	return d
}

// Simplest returns the domain's first value.
func (d Domain) Simplest() history.Value {
	switch {
	case d.Fresh:
		return history.Int(1)
	case d.Parts != nil:
		items := make([]history.Value, len(d.Parts))
		for i, part := range d.Parts {
			items[i] = part.Simplest()
		}
		return history.List(items...)
	case len(d.Choices) > 0:
		return d.Choices[0]
	default:
		return history.Null()
	}
}

func (d Domain) empty() bool {
	for _, part := range d.Parts {
		if part.empty() {
			return true
		}
	}
	return !d.Fresh && len(d.Parts) == 0 && len(d.Choices) == 0
}

func domainOf(parts []Domain) Domain {
	if len(parts) == 1 {
		return parts[0]
	}
	return Domain{Parts: parts}
}

func defaultDomain(t reflect.Type) (Domain, bool) {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[history.Value]():
		return Values(), true
	case zero.CanInt() || zero.CanUint():
		return Range(1, 3), true
	case t.Kind() == reflect.Bool:
		return OneOf(false, true), true
	case t.Kind() == reflect.String:
		return OneOf("a", "b", "c"), true
	case t.Kind() == reflect.Struct && t.NumField() == 0:
		return OneOf(None{}), true
	case t.Kind() == reflect.Struct || t.Kind() == reflect.Array:
		var d Domain
		for _, partType := range Parts(t) {
			part, ok := defaultDomain(partType)
			if !ok {
				return d, false
			}
			d.Parts = append(d.Parts, part)
		}
		return d, true
	default:
		return Domain{}, false
	}
}

func (o *Operation) checkDomain() error {
	if o.fitsArg == nil {
		return nil // the operation has an error already
	}
	if o.Domain.empty() {
		return errors.New("it has no arguments to draw from: give With a Range of 1 to 65,536 values, " +
			"or OneOf with plain data")
	}
	for _, v := range append([]history.Value{o.Domain.Simplest()}, o.Domain.Choices...) {
		if !o.fitsArg(v) {
			return fmt.Errorf("its domain holds %v, which is no %v: give With one domain for the whole "+
				"argument, or one for each field", v, o.ArgType)
		}
	}
	return nil
}
