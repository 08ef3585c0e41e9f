package analogue

import (
	"reflect"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// readingsOf returns the ways to take a step for a call of the object, those that say the most first.
func readingsOf(object *spec.Spec, s *plan.Step, f fields, operands []int) (readings []*reading) {
	var places []int
	for _, place := range operands {
		if v := f.at(place); v.Kind() == history.KindInt || v.Kind() == history.KindString {
			places = append(places, place)
		}
	}
	var vague []*reading
	for _, def := range object.Operations() {
		for _, args := range argumentsOf(object, def, append(slices.Clip(places), none)) {
			base := reading{def: def, args: args, result: none}
			if arg, _ := base.of(f); !def.FitsArg(arg) || def.Fills && arg.IsNull() {
				continue
			}
			if s.AnyResult || def.HasResult() {
				unknown := base
				unknown.anyResult, vague = true, append(vague, &unknown)
			}
			if !s.AnyResult {
				readings = append(readings, withResults(base, f, places)...)
			}
		}
	}
	return append(readings, vague...)
}

func argumentsOf(object *spec.Spec, def *spec.Operation, places []int) [][]int {
	all := [][]int{nil}
	for part := range spec.Parts(def.ArgType) {
		choices := places
		if object == spec.KV && part == 0 { // each key has an object of its own
			choices = []int{none}
		}
		var longer [][]int
		for _, args := range all {
			for _, place := range choices {
				if place == none || !slices.Contains(args, place) {
					longer = append(longer, append(slices.Clip(args), place))
				}
			}
		}
		all = longer
	}
	return all
}

func withResults(base reading, f fields, places []int) (readings []*reading) {
	add := func(place int, fixed, sentinel history.Value) {
		r := base
		r.result, r.fixed, r.sentinel = place, fixed, sentinel
		if _, result := r.of(f); r.def.FitsResult(result) {
			readings = append(readings, &r)
		}
	}
	null := history.Null()
	if base.def.ResultType.Kind() == reflect.Bool {
		add(none, history.Bool(true), null)
		add(none, history.Bool(false), null)
		if len(places) > 0 { // as 1 or "ok"
			last := places[len(places)-1]
			base.coded = true
			add(last, history.Bool(true), f[last])
			add(last, history.Bool(false), f[last])
		}
		return readings
	}
	// Results come last among the fields.
	for _, place := range slices.Backward(places) {
		if !base.def.HasResult() {
			break
		}
		add(place, null, null)
		for _, sentinel := range sentinels {
			if base.def.Optional && sentinel.Kind() == f[place].Kind() {
				add(place, null, sentinel)
			}
		}
	}
	add(none, null, null)
	if base.def.ResultType.Kind() == reflect.String {
		add(none, history.String(""), null)
	}
	return readings
}
