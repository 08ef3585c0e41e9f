package analogue

import (
	"reflect"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// sentinels are the values that users let stand for nothing.
var sentinels = []history.Value{history.Int(0), history.String(""), history.Int(-1)}

// objects are the built-in objects to try, in order.
var objects = []*spec.Spec{
	spec.CASRegister, spec.CASRegister.WithInitial(sentinels[0]), spec.CASRegister.WithInitial(sentinels[1]),
	spec.CASRegister.WithInitial(sentinels[2]), spec.KV, spec.Queue, spec.Stack, spec.PriorityQueue, spec.Counter,
	spec.Set, spec.Mutex,
}

// Find returns a match that agrees with an experiment on the steps, or nil.
func Find(s *spec.Spec, steps []plan.Step) *Match {
	const keyFields = 5
	e := observe(s, steps)
	if e == nil {
		return nil
	}
	for key := none; key < keyFields; key++ {
		if key != none && !slices.ContainsFunc(e.fields, func(f fields) bool { return f.at(key) != e.fields[0].at(key) }) {
			continue
		}
		for _, opcode := range e.opcodes {
			if opcode == key && key != none {
				continue
			}
			f := newFitting(e, opcode, key)
			for _, object := range objects {
				m := f.fit(object)
				if m != nil {
					return m
				}
			}
		}
	}
	return nil
}

// fitting looks for a reading of each class under which an object agrees with all observations. Those of
// the classes that change the state are tried one by one; the others cannot affect each other, and are
// struck off as they fail.
type fitting struct {
	*experiment
	opcode, key int
	classes     []class
	classOf     []int // by step
	keyOf       []int
	keys        int
	changes     []bool // by class

	object *spec.Spec
	// built has the object's state for each of the experiment's, by key.
	built [][]spec.State
	moves []spec.Transition
	// tries is how many more steps may be tried.
	tries int
}

func newFitting(e *experiment, opcode, key int) *fitting {
	f := &fitting{experiment: e, opcode: opcode, key: key, built: make([][]spec.State, e.states)}
	var keys []history.Value
	for i, s := range e.steps {
		f.classOf = append(f.classOf, numberOf(&f.classes, classOf(s, e.fields[i], opcode)))
		f.keyOf = append(f.keyOf, numberOf(&keys, e.fields[i].at(key)))
	}
	f.keys, f.changes = len(keys), make([]bool, len(f.classes))
	for _, o := range e.observations {
		f.changes[f.classOf[o.step]] = f.changes[f.classOf[o.step]] || o.changed
	}
	return f
}

func numberOf[T comparable](met *[]T, item T) int {
	if i := slices.Index(*met, item); i >= 0 {
		return i
	}
	*met = append(*met, item)
	return len(*met) - 1
}

func (f *fitting) fit(object *spec.Spec) *Match {
	f.object, f.tries = object, 4096+4*len(f.observations)
	f.built[0] = slices.Repeat([]spec.State{object.Initial()}, f.keys)
	readings := f.from(0, 1, make([][]*reading, len(f.classes)))
	if readings == nil {
		return nil
	}
	m := &Match{Object: object, opcode: f.opcode, key: f.key, readings: map[class]*reading{}}
	for i, c := range f.classes {
		m.readings[c] = readings[i][0]
	}
	return m
}

// from goes on at an observation, with so many states built and the readings that are left for each class
// that has been met. It returns those that are left at the end, or nil.
func (f *fitting) from(at, states int, left [][]*reading) [][]*reading {
	for ; at < len(f.observations); at++ {
		o := f.observations[at]
		c := f.classOf[o.step]
		if left[c] == nil {
			left[c] = readingsOf(f.object, f.steps[o.step], f.fields[o.step])
		}
		left[c] = f.agreeing(left[c], o, states)
		switch {
		case len(left[c]) == 0 || f.tries < 0:
			return nil
		case o.changed && len(left[c]) > 1:
			for _, r := range left[c] {
				chosen := slices.Clone(left)
				chosen[c] = []*reading{r}
				found := f.from(at, states, chosen)
				if found != nil {
					return found
				}
			}
			return nil
		case o.changed:
			states++
		}
	}
	return left
}

// agreeing returns the readings under which the object does what was observed, and builds the next state.
func (f *fitting) agreeing(readings []*reading, o observation, next int) []*reading {
	var agreeing []*reading
	key := f.keyOf[o.step]
	before := f.built[o.from][key]
	for i, r := range readings {
		f.tries--
		arg, result := r.of(f.fields[o.step])
		f.moves = r.def.Step(f.moves[:0], before, 0, arg)
		legal := len(f.moves) == 1 && (r.anyResult || f.moves[0].Result == result)
		if legal != o.legal || legal && o.changed == f.object.Equal(f.moves[0].State, before) {
			continue
		}
		if o.changed {
			f.built[next] = append(f.built[next][:0], f.built[o.from]...)
			f.built[next][key] = f.moves[0].State
		}
		if agreeing == nil {
			agreeing = readings[i : i+1 : i+1]
		} else {
			agreeing = append(agreeing, r)
		}
	}
	return agreeing
}

// readingsOf returns the ways to take a step for a call of the object, those that say the most first.
func readingsOf(object *spec.Spec, s *plan.Step, f fields) (readings []*reading) {
	var places []int
	for place, v := range f {
		if v.Kind() == history.KindInt || v.Kind() == history.KindString {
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
