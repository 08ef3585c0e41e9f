// Package analogue finds a built-in object that behaves as a user's own specification does, so that the
// judges' knowledge of that object can serve. It goes by behaviour alone, never by names: it tries steps
// of the history on the specification, and looks for a reading of them that the object agrees with.
//
// A match is a conjecture. An order that is found with it must be replayed on the specification, and a
// violation counts only if [Match.Prove] succeeds.
package analogue

import (
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// none is the place of no field.
const none = -1

// mostFields is how many fields of a step are looked at.
const mostFields = 12

// fields is the scalars in a step's argument, and then in its result.
type fields []history.Value

func fieldsOf(s *plan.Step) fields {
	f := make(fields, 0, 6).with(s.Op.Arg)
	if !s.AnyResult {
		f = f.with(s.Op.Result)
	}
	return f
}

func (f fields) with(v history.Value) fields {
	switch {
	case len(f) == mostFields || v.Len() > mostFields:
	case v.Kind() != history.KindList:
		f = append(f, v)
	default:
		for i := range v.Len() {
			f = f.with(v.At(i))
		}
	}
	return f
}

func (f fields) at(place int) history.Value {
	if place == none || place >= len(f) {
		return history.Null()
	}
	return f[place]
}

// class is what steps that are read alike have in common.
type class struct {
	def       *spec.Operation
	anyResult bool
	// shape has the kinds of the fields, and the values of those that are booleans.
	shape  [mostFields]uint8
	opcode history.Value
}

func classOf(s *plan.Step, f fields, opcode int) class {
	c := class{def: s.Def, anyResult: s.AnyResult, opcode: f.at(opcode)}
	for i, v := range f {
		c.shape[i] = 2 + 2*uint8(v.Kind())
		if v.Bool() {
			c.shape[i]++
		}
	}
	return c
}

// reading takes the steps of a class for calls of an operation of the built-in object.
type reading struct {
	def *spec.Operation
	// args has the field for each part of the argument, or none for null.
	args []int
	// result is the field that holds the result. If it is none the result is fixed, or not known.
	result    int
	fixed     history.Value
	anyResult bool
	// sentinel, unless it is null, stands for no result.
	sentinel history.Value
	// coded marks a result that is true or false: it is fixed if the field is the sentinel, and otherwise the opposite.
	coded bool
}

func (r *reading) of(f fields) (arg, result history.Value) {
	switch len(r.args) {
	case 1:
		arg = f.at(r.args[0])
	case 2:
		arg = history.List(f.at(r.args[0]), f.at(r.args[1]))
	}
	if r.result == none || f.at(r.result) == r.sentinel {
		return arg, r.fixed
	}
	if r.coded {
		return arg, history.Bool(!r.fixed.Bool())
	}
	return arg, f.at(r.result)
}

// Match is a way to read the steps of a specification as those of a built-in object.
type Match struct {
	// Object is the built-in object. Each key has one of its own.
	Object *spec.Spec
	// opcode is the field that tells operations apart, and key the one that tells objects apart. Either may be none.
	opcode, key int
	readings    map[class]*reading
	// doubtful is set if the experiment leaves open how to read some class.
	doubtful bool
}

// Translate returns the steps as calls of the built-in object, or false if some are of a class that the
// match has not met. They keep their places.
func (m *Match) Translate(steps []plan.Step) ([]plan.Step, bool) {
	translated, ops := make([]plan.Step, len(steps)), make([]history.Op, len(steps))
	for i, s := range steps {
		f := fieldsOf(&s)
		r := m.readings[classOf(&s, f, m.opcode)]
		if r == nil {
			return nil, false
		}
		ops[i] = *s.Op
		ops[i].Name = r.def.Name
		ops[i].Arg, ops[i].Result = r.of(f)
		if m.key != none {
			ops[i].Object = f.at(m.key).String()
		}
		s.Op, s.Def, s.AnyResult = &ops[i], r.def, r.anyResult
		// A step that is legal anywhere, and may come after all others, may as well be left out. That is how
		// porcupine's users write one whose outcome is unknown.
		if legalAnywhere := !r.def.Waits && (r.anyResult || !r.def.HasResult()); legalAnywhere && s.Return >= steps[len(steps)-1].Call {
			s.Return, s.AnyResult = history.Never, true
		}
		translated[i] = s
	}
	return translated, true
}

// apply returns the state after a step, if it is legal. It reports false for ok if there are several.
func apply(s *spec.Spec, state spec.State, step *plan.Step) (next spec.State, legal, ok bool) {
	next = state
	for _, move := range step.Moves(nil, state) {
		if !step.Allows(&move) {
			continue
		}
		if legal && !s.Equal(next, move.State) {
			return state, true, false
		}
		next, legal = move.State, true
	}
	return next, legal, true
}
