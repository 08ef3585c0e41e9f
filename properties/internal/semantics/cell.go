package semantics

import (
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Cell is a place that holds one value: a register, a mutex, or one key of a set or a map.
type Cell struct {
	Origin       *spec.Spec
	Key, Initial history.Value
}

// Effect is what a step does to a cell, if it does anything: it sees one value, sets one, or both.
type Effect struct {
	Seen, Left history.Value
	Sees, Sets bool
	// More is set if that is not all: a comparison that failed also sees, and an append changes.
	More, Changes bool
}

// Yes is the result of an attempt that succeeded, and the state of a cell that is on.
var Yes, no = history.Bool(true), history.Bool(false)

// Seeing is the effect of a step that finds the value and leaves it.
func Seeing(v history.Value) Effect { return Effect{Seen: v, Sees: true} }

// Setting is the effect of a step that leaves the value, whatever was there.
func Setting(v history.Value) Effect { return Effect{Left: v, Sets: true, Changes: true} }

func swapping(seen, left history.Value) Effect {
	return Effect{Seen: seen, Left: left, Sees: true, Sets: true, Changes: true}
}

// CellOf returns the cell of a built-in object that all the steps concern, if there is one.
func (o *Object) CellOf(steps []plan.Step) (c Cell, ok bool) {
	c.Origin = o.Spec.Origin()
	var look string
	switch c.Origin {
	case spec.Register, spec.CASRegister:
		look = ReadName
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
	def := c.Origin.Operation(look)
	if _, hasKeys := def.Key(c.Key); hasKeys {
		for i := range steps {
			key, keyed := steps[i].Def.Key(steps[i].Op.Arg)
			if !keyed || i > 0 && key != c.Key {
				return c, false
			}
			c.Key = key
		}
	}
	c.Initial = def.Step(nil, o.Spec.Initial(), 0, c.Key)[0].Result
	if c.Origin == spec.Mutex {
		c.Initial = history.Bool(!c.Initial.Bool())
	}
	return c, plan.OneObject(steps)
}

// EffectOf describes a step of a built-in object that is made of cells. For a step that may have any
// result, it describes the way in which it can change the cell.
func EffectOf(origin *spec.Spec, s *plan.Step) Effect {
	arg, result := s.Op.Arg, s.Op.Result
	// attempt is for the steps that report whether they did it.
	attempt := func(success, failure Effect) Effect {
		if s.AnyResult || result == Yes {
			return success
		}
		failure.More = failure.More || result != no
		return failure
	}
	switch s.Def.Name {
	case ReadName, "Get", "Load", "Contains":
		if s.AnyResult {
			return Effect{}
		}
		return Seeing(result)
	case WriteName:
		return Setting(arg)
	case "CAS":
		return attempt(swapping(arg.At(0), arg.At(1)), Effect{More: true})
	case "Lock":
		return swapping(no, Yes)
	case "Unlock":
		return swapping(Yes, no)
	case "TryLock", "Add":
		return attempt(swapping(no, Yes), Seeing(Yes))
	case "Remove":
		return attempt(swapping(Yes, no), Seeing(no))
	case "Put":
		return Setting(history.String(arg.At(1).Text()))
	case "Len":
		return Effect{More: true}
	}
	if origin == spec.Map {
		return effectOnMap(s, attempt)
	}
	return Effect{More: true, Changes: true}
}

// effectOnMap takes null for no value. That fails to tell a stored null from none, so steps that
// store or compare with null are left undescribed.
func effectOnMap(s *plan.Step, attempt func(success, failure Effect) Effect) (e Effect) {
	arg, result, none := s.Op.Arg, s.Op.Result, history.Null()
	e = Effect{More: true, Changes: true}
	if arg.Len() > 1 && (arg.At(1).IsNull() || arg.At(arg.Len()-1).IsNull()) {
		return e
	}
	switch name := s.Def.Name; {
	case name == "Store", name == "Swap" && s.AnyResult:
		return Setting(arg.At(1))
	case name == "Delete" && s.Def.HasResult() && !s.AnyResult:
		if result == no {
			return Seeing(none)
		}
	case name == "Delete", name == "LoadAndDelete" && s.AnyResult:
		return Setting(none)
	case name == "Swap":
		return swapping(result, arg.At(1))
	case name == "LoadAndDelete":
		return swapping(result, none)
	case name == "LoadOrStore" && (s.AnyResult || result == history.List(arg.At(1), no)):
		return swapping(none, arg.At(1))
	case name == "LoadOrStore" && result.At(1) == Yes && !result.At(0).IsNull():
		return Seeing(result.At(0))
	case name == "CompareAndSwap":
		return attempt(swapping(arg.At(1), arg.At(2)), Effect{More: true})
	case name == "CompareAndDelete":
		return attempt(swapping(arg.At(1), none), Effect{More: true})
	}
	return e
}
