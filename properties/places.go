package properties

import (
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// place is an independent part of the state: an object, or one key of it.
type place struct {
	object string
	key    history.Value
}

func oneObject(steps []step) bool {
	for i := range steps {
		if steps[i].op.Object != steps[0].op.Object {
			return false
		}
	}
	return true
}

// places numbers the places in the order of their first use, and returns that of each step. An
// object is split by key only if byKey is set and all its steps have one.
func places(steps []step, byKey bool) (of []int32, count int) {
	whole := map[string]bool{}
	keys := make([]history.Value, len(steps))
	for i := range steps {
		var keyed bool
		if keys[i], keyed = steps[i].def.Key(steps[i].op.Arg); !keyed || !byKey {
			whole[steps[i].op.Object] = true
		}
	}
	numbers := map[place]int32{}
	of = make([]int32, len(steps))
	for i := range steps {
		at := place{object: steps[i].op.Object}
		if !whole[at.object] {
			at.key = keys[i]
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

// split returns the steps of each place.
func split(steps []step, byKey bool) [][]step {
	if len(steps) == 0 {
		return nil
	}
	if (!byKey || !steps[0].keyed()) && oneObject(steps) {
		return [][]step{steps}
	}
	of, count := places(steps, byKey)
	sizes := make([]int, count)
	for _, number := range of {
		sizes[number]++
	}
	parts, room := make([][]step, count), make([]step, len(steps))
	for number, size := range sizes {
		parts[number], room = room[:0:size], room[size:]
	}
	for i, number := range of {
		parts[number] = append(parts[number], steps[i])
	}
	return parts
}

func (s *step) keyed() bool {
	_, keyed := s.def.Key(s.op.Arg)
	return keyed
}

// placeOf returns the steps of the same place as the given one.
func placeOf(steps []step, member *step) []step {
	for _, part := range split(steps, true) {
		if slices.ContainsFunc(part, func(s step) bool { return s.index == member.index }) {
			return part
		}
	}
	return nil
}
