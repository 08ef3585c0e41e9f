package properties

import (
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// cell is a place that holds one value: a register, a mutex, or one key of a set or a map.
type cell struct {
	origin       *spec.Spec
	key, initial history.Value
}

// effect is what a step does to a cell, if it does anything: it sees one value, sets one, or both.
type effect struct {
	seen, left history.Value
	sees, sets bool
	// more is set if that is not all: a comparison that failed also sees, and an append changes.
	more, changes bool
}

var yes, no = history.Bool(true), history.Bool(false)

func seeing(v history.Value) effect  { return effect{seen: v, sees: true} }
func setting(v history.Value) effect { return effect{left: v, sets: true, changes: true} }

func swapping(seen, left history.Value) effect {
	return effect{seen: seen, left: left, sees: true, sets: true, changes: true}
}

// cellOf returns the cell of a built-in object that all the steps concern, if there is one.
func (j *Judge) cellOf(steps []step) (c cell, ok bool) {
	c.origin = j.spec.Origin()
	var look string
	switch c.origin {
	case spec.Register, spec.CASRegister:
		look = readName
	case spec.Mutex:
		look = "TryLock"
	case spec.Set:
		look = "Contains"
	case spec.Map:
		look = "Load"
	case spec.KV:
		look = "Get"
	default:
		return c, false
	}
	def := c.origin.Operation(look)
	if _, hasKeys := def.Key(c.key); hasKeys {
		for i := range steps {
			key, keyed := steps[i].def.Key(steps[i].op.Arg)
			if !keyed || i > 0 && key != c.key {
				return c, false
			}
			c.key = key
		}
	}
	if c.initial = def.Step(nil, j.spec.Initial(), 0, c.key)[0].Result; c.origin == spec.Mutex {
		c.initial = history.Bool(!c.initial.Bool())
	}
	return c, oneObject(steps)
}

// effectOf describes a step of a built-in object that is made of cells. For a step that may have any
// result, it describes the way in which it can change the cell.
func effectOf(origin *spec.Spec, s *step) effect {
	arg, result := s.op.Arg, s.op.Result
	// attempt is for the steps that report whether they did it.
	attempt := func(success, failure effect) effect {
		if s.anyResult || result == yes {
			return success
		}
		failure.more = failure.more || result != no
		return failure
	}
	switch s.def.Name {
	case readName, "Get", "Load", "Contains":
		if s.anyResult {
			return effect{}
		}
		return seeing(result)
	case writeName:
		return setting(arg)
	case "CAS":
		return attempt(swapping(arg.At(0), arg.At(1)), effect{more: true})
	case "Lock":
		return swapping(no, yes)
	case "Unlock":
		return swapping(yes, no)
	case "TryLock", "Add":
		return attempt(swapping(no, yes), seeing(yes))
	case "Remove":
		return attempt(swapping(yes, no), seeing(no))
	case "Put":
		return setting(history.String(arg.At(1).Text()))
	case "Len":
		return effect{more: true}
	}
	if origin == spec.Map {
		return effectOnMap(s, attempt)
	}
	return effect{more: true, changes: true}
}

// effectOnMap takes null for no value. That fails to tell a stored null from none, so steps that
// store or compare with null are left undescribed.
func effectOnMap(s *step, attempt func(success, failure effect) effect) (e effect) {
	arg, result, none := s.op.Arg, s.op.Result, history.Null()
	e = effect{more: true, changes: true}
	if arg.Len() > 1 && (arg.At(1).IsNull() || arg.At(arg.Len()-1).IsNull()) {
		return e
	}
	switch name := s.def.Name; {
	case name == "Store", name == "Swap" && s.anyResult:
		return setting(arg.At(1))
	case name == "Delete", name == "LoadAndDelete" && s.anyResult:
		return setting(none)
	case name == "Swap":
		return swapping(result, arg.At(1))
	case name == "LoadAndDelete":
		return swapping(result, none)
	case name == "LoadOrStore" && (s.anyResult || result == history.List(arg.At(1), no)):
		return swapping(none, arg.At(1))
	case name == "LoadOrStore" && result.At(1) == yes && !result.At(0).IsNull():
		return seeing(result.At(0))
	case name == "CompareAndSwap":
		return attempt(swapping(arg.At(1), arg.At(2)), effect{more: true})
	case name == "CompareAndDelete":
		return attempt(swapping(arg.At(1), none), effect{more: true})
	}
	return e
}

// plain reports whether the step has no result where it should have none.
func plain(s *step) bool { return s.anyResult || s.op.Result.IsNull() || s.def.HasResult() }

// inert reports whether the step changes no state in which it is legal.
func (j *Judge) inert(s *step) bool {
	switch origin := j.spec.Origin(); {
	case s.def.ReadOnly:
		return true
	case s.anyResult:
		return false
	case origin == spec.CASRegister, origin == spec.Mutex, origin == spec.Set, origin == spec.Map:
		return !effectOf(origin, s).changes
	case origin == spec.BoundedQueue && s.def.Name == "TryEnqueue":
		return s.op.Result == no
	default:
		return false
	}
}
