package analogue

import (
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
	tries := 1 << 16
	for key := none; key < keyFields && tries > 0; key++ {
		if key == 0 && e.numbered || key != none && !slices.ContainsFunc(e.fields, func(f fields) bool { return f.at(key) != e.fields[0].at(key) }) {
			continue
		}
		for _, opcode := range e.opcodes {
			if opcode == key && key != none {
				continue
			}
			f := newFitting(e, opcode, key)
			for _, object := range objects {
				m := f.fit(object, &tries)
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

	object *spec.Spec
	// readings has all those of each class that has been met, and operands the fields that they may use.
	readings [][]*reading
	operands []int
	// rivals has the readings of each class among which a choice had to be made.
	rivals [][]*reading
	// built has the object's state for each of the experiment's, by key.
	built [][]spec.State
	moves []spec.Transition
	// tries is how many more steps may be tried.
	tries int
}

func newFitting(e *experiment, opcode, key int) *fitting {
	f := &fitting{experiment: e, opcode: opcode, key: key, built: make([][]spec.State, e.states)}
	for place := range mostFields {
		if place != opcode && place != key && (place > 0 || !e.numbered) {
			f.operands = append(f.operands, place)
		}
	}
	var keys []history.Value
	for i, s := range e.steps {
		f.classOf = append(f.classOf, numberOf(&f.classes, classOf(s, e.fields[i], opcode)))
		f.keyOf = append(f.keyOf, numberOf(&keys, e.fields[i].at(key)))
	}
	f.keys = len(keys)
	return f
}

func numberOf[T comparable](met *[]T, item T) int {
	if i := slices.Index(*met, item); i >= 0 {
		return i
	}
	*met = append(*met, item)
	return len(*met) - 1
}

func (f *fitting) fit(object *spec.Spec, tries *int) *Match {
	allowance := min(*tries, 2048+8*len(f.observations))
	f.object, f.tries, f.readings = object, allowance, make([][]*reading, len(f.classes))
	f.rivals = make([][]*reading, len(f.classes))
	defer func() { *tries -= allowance - f.tries }()
	f.built[0] = slices.Repeat([]spec.State{object.Initial()}, f.keys)
	readings := f.from(0, 1, make([][]*reading, len(f.classes)))
	if readings == nil {
		return nil
	}
	m := &Match{Object: object, opcode: f.opcode, key: f.key, readings: map[class]*reading{}}
	for i, c := range f.classes {
		m.readings[c], readings[i] = readings[i][0], readings[i][:1]
	}
	m.doubtful = f.inDoubt(readings)
	return m
}

// from goes on at an observation, with so many states built and the readings that are left for each class
// that has been met. It returns those that are left at the end, or nil.
func (f *fitting) from(at, states int, left [][]*reading) [][]*reading {
	for ; at < len(f.observations); at++ {
		o := f.observations[at]
		c := f.classOf[o.step]
		if left[c] == nil {
			if f.readings[c] == nil {
				f.readings[c] = readingsOf(f.object, f.steps[o.step], f.fields[o.step], f.operands)
			}
			left[c] = f.readings[c]
		}
		left[c] = f.agreeing(left[c], o, states)
		switch {
		case len(left[c]) == 0 || f.tries < 0:
			return nil
		case o.changed && len(left[c]) > 1:
			f.rivals[c] = left[c]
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
	var agreed spec.State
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
			if !f.equalsAlike(o, next) {
				continue
			}
			agreed = f.moves[0].State
		}
		if agreeing == nil {
			agreeing = readings[i : i+1 : i+1]
		} else {
			agreeing = append(agreeing, r)
		}
	}
	if o.changed && agreeing != nil {
		f.built[next][key] = agreed
	}
	return agreeing
}

// equalsAlike reports whether the object's new state is the same as just those that the specification's is.
func (f *fitting) equalsAlike(o observation, next int) bool {
	for back := range min(compared, next) {
		if slices.EqualFunc(f.built[next], f.built[next-1-back], f.object.Equal) != o.equals[back] {
			return false
		}
	}
	return true
}

// inDoubt reports whether some class was never legal, so that any reading of it fits; or whether one that
// changes the state fits a second reading, which takes its steps for other calls.
func (f *fitting) inDoubt(chosen [][]*reading) bool {
	legal := make([]bool, len(f.classes))
	for _, o := range f.observations {
		legal[f.classOf[o.step]] = legal[f.classOf[o.step]] || o.legal
	}
	if slices.Contains(legal, false) {
		return true
	}
	for c, rivals := range f.rivals {
		for _, rival := range rivals {
			left := slices.Clone(chosen)
			left[c], f.tries = []*reading{rival}, 8*len(f.observations)
			if f.differ(c, rival, chosen[c][0]) && (f.from(0, 1, left) != nil || f.tries < 0) {
				return true
			}
		}
	}
	return false
}

func (f *fitting) differ(c int, a, b *reading) bool {
	for i, fields := range f.fields {
		if f.classOf[i] != c {
			continue
		}
		argA, resultA := a.of(fields)
		argB, resultB := b.of(fields)
		if argA != argB || resultA != resultB || a.anyResult != b.anyResult {
			return true
		}
	}
	return false
}
