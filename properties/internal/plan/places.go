package plan

import (
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// Place is an independent part of the state: an object, or one key of it.
type Place struct {
	Object string
	Key    history.Value
}

// OneObject reports whether all the steps are on the same object.
func OneObject(steps []Step) bool {
	for i := range steps {
		if steps[i].Op.Object != steps[0].Op.Object {
			return false
		}
	}
	return true
}

// Places numbers the places in the order of their first use, and returns that of each step. An
// object is split by key only if byKey is set and all its steps have one.
func Places(steps []Step, byKey bool) (of []int32, count int) {
	whole := map[string]bool{}
	keys := make([]history.Value, len(steps))
	for i := range steps {
		var keyed bool
		keys[i], keyed = steps[i].Def.Key(steps[i].Op.Arg)
		if !keyed || !byKey {
			whole[steps[i].Op.Object] = true
		}
	}
	numbers := map[Place]int32{}
	of = make([]int32, len(steps))
	for i := range steps {
		at := Place{Object: steps[i].Op.Object}
		if !whole[at.Object] {
			at.Key = keys[i]
		}
		number, seen := numbers[at]
		if !seen {
			number = int32(len(numbers))
			numbers[at] = number
		}
		of[i] = number
	}
	return of, len(numbers)
}

// Split returns the steps of each place.
func Split(steps []Step, byKey bool) [][]Step {
	if len(steps) == 0 {
		return nil
	}
	if (!byKey || !steps[0].Keyed()) && OneObject(steps) {
		return [][]Step{steps}
	}
	of, count := Places(steps, byKey)
	sizes := make([]int, count)
	for _, number := range of {
		sizes[number]++
	}
	parts, room := make([][]Step, count), make([]Step, len(steps))
	for number, size := range sizes {
		parts[number], room = room[:0:size], room[size:]
	}
	for i, number := range of {
		parts[number] = append(parts[number], steps[i])
	}
	return parts
}

// Keyed reports whether the step concerns one key alone.
func (s *Step) Keyed() bool {
	_, keyed := s.Def.Key(s.Op.Arg)
	return keyed
}

// PlaceOf returns the steps of the same place as the given one.
func PlaceOf(steps []Step, member *Step) []Step {
	for _, part := range Split(steps, true) {
		if slices.ContainsFunc(part, func(s Step) bool { return s.Index == member.Index }) {
			return part
		}
	}
	return nil
}
