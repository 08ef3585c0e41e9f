package recorded

import (
	"errors"
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

// SpecNames returns the names that [LookupSpec] knows, sorted.
func SpecNames() []string {
	return slices.Sorted(slices.Values(append(spec.Names(), multiRegister.Name())))
}

// LookupSpec returns a built-in specification, or one that only recorded histories have, or nil.
func LookupSpec(name string) *spec.Spec {
	if name == multiRegister.Name() {
		return multiRegister
	}
	return spec.Lookup(name)
}

// WithInitial returns the specification with the initial state that a person has typed: a value for
// a register, a list for a collection, a JSON or EDN map for an object with keys.
func WithInitial(s *spec.Spec, text string) (*spec.Spec, error) {
	v, err := formats.ParseValue(text)
	if fault, ok := errors.AsType[*formats.Error](err); ok {
		return nil, fmt.Errorf("the initial state: %s", fault.Cause)
	}
	example := "0"
	switch s.Origin() {
	case spec.Queue, spec.BoundedQueue, spec.Stack, spec.PriorityQueue, spec.Set:
		if v.Kind() != history.KindList {
			v, _ = formats.ParseValue("[" + text + "]") // what it cannot read is refused below
		}
		example, v = "[1, 2]", arranged(s, v)
	case spec.Map, spec.KV, spec.Transactions:
		example, v = `{"a": 1}`, entries(s, v)
	case spec.Mutex:
		example = "true, if it is held"
	}
	if s == multiRegister {
		example, v = `{"x": 0}`, entries(s, v)
	}
	s = s.WithInitial(v)
	if s.Err() != nil {
		return nil, fmt.Errorf("%.40q cannot be the initial state of a %s: write it like %s", text, s.Name(), example)
	}
	return s, nil
}

// arranged puts a collection's items as its specification keeps them, or returns null.
func arranged(s *spec.Spec, v history.Value) history.Value {
	items := v.Items()
	if items == nil || slices.Contains(items, history.Null()) {
		return history.Null()
	}
	if s.Origin() == spec.PriorityQueue || s.Origin() == spec.Set {
		slices.SortFunc(items, history.Value.Compare)
	}
	if s.Origin() == spec.Set {
		items = slices.Compact(items)
	}
	return history.List(items...)
}

// entries sorts pairs by their keys, or returns null if they are not pairs with distinct keys.
func entries(s *spec.Spec, v history.Value) history.Value {
	pairs := slices.SortedFunc(slices.Values(v.Items()), history.Value.Compare)
	for i, pair := range pairs {
		if pair.Len() != 2 || pair.At(1).IsNull() || i > 0 && pair.At(0) == pairs[i-1].At(0) {
			return history.Null()
		}
		if value := pair.At(1); s.Origin() == spec.KV && value.Kind() != history.KindString {
			pairs[i] = history.List(pair.At(0), history.String(value.String()))
		}
	}
	if v.Kind() != history.KindList {
		return history.Null()
	}
	return history.List(pairs...)
}

// multiRegister is Knossos's model of that name. Its state is pairs of a key and a value, sorted.
var multiRegister = spec.New("multi-register", [][2]history.Value(nil),
	spec.Op("Txn", runTransaction).With(spec.OneOf([][3]history.Value{{history.String("r"), history.Int(0)}})),
)

// runTransaction applies parts such as [:write :x 1] and [:read :x nil], and fills in the reads.
func runTransaction(state [][2]history.Value, parts [][3]history.Value) ([][2]history.Value, [][3]history.Value) {
	state = slices.Clone(state)
	for i, part := range parts {
		at, found := slices.BinarySearchFunc(state, part[1], func(pair [2]history.Value, key history.Value) int {
			return pair[0].Compare(key)
		})
		switch verb := part[0].Text(); {
		case (verb == "r" || verb == "read") && found:
			parts[i][2] = state[at][1]
		case verb == "r" || verb == "read":
			parts[i][2] = history.Null()
		case verb != "w" && verb != "write":
			panic(fmt.Sprintf("a transaction has reads and writes, and this one has %v", part[0]))
		case found:
			state[at][1] = part[2]
		default:
			state = slices.Insert(state, at, [2]history.Value{part[1], part[2]})
		}
	}
	return state, parts
}

// echoesAdds reports whether a counter's adds return their arguments because Jepsen repeats them, not
// because the counter loses every update.
func echoesAdds(s *spec.Spec, file *formats.File) bool {
	const convincing = 3
	adds := 0
	for i := 0; s.Origin() == spec.Counter && file.FromJepsen && i < len(file.History.Ops); i++ {
		if op := &file.History.Ops[i]; op.Name == "Add" && !op.Pending() {
			adds++
			if op.Result != op.Arg {
				return false
			}
		}
	}
	return adds >= convincing
}

// blindCounter returns a counter whose adds return nothing, and takes their results out of h.
func blindCounter(counter *spec.Spec, h *history.History) *spec.Spec {
	for i := range h.Ops {
		if h.Ops[i].Name == "Add" {
			h.Ops[i].Result = history.Null()
		}
	}
	initial := spec.Counter.Operation("Read").Step(nil, counter.Initial(), 0, history.Null())[0].Result
	return spec.New(counter.Name(), initial.Int(),
		spec.Command("Increment", func(count int, _ spec.None) int { return count + 1 }),
		spec.Command("Add", func(count, n int) int { return count + n }),
		spec.Query("Read", func(count int) int { return count }),
	)
}
