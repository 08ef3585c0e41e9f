package spec

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/spec/history"
)

// FromPorcupine returns the specification that a model of porcupine's is. The model stays as it is; each
// operation, made by [Modelled], says how a method's call and result look as its input and output. If the
// model has partitions, each has a state of its own.
func FromPorcupine(name string, model porcupine.Model, ops ...Definition[*ModelState]) *Spec {
	if model.Init == nil || model.Step == nil && model.StepContext == nil {
		s := &Spec{name: name}
		s.fail(errors.New("the model needs an Init, and a Step or a StepContext"))
		return s
	}
	m := &porcupineModel{Model: model, initial: model.Init()}
	m.initialHash = m.hash(m.initial)
	s := New(name, &ModelState{model: m}, ops...)
	s.states = stateType{
		equal:  func(a, b State) bool { return stateOf[*ModelState](a).equal(stateOf[*ModelState](b)) },
		hash:   func(a State) uint64 { return stateOf[*ModelState](a).hash() },
		decode: func(history.Value) (State, bool) { return s.initial, false },
	}
	return s
}

// Modelled defines an operation for [FromPorcupine]. The function gives the model's input and output for a
// call with the argument that returned the result; the input must not depend on the result.
func Modelled[A, R, I, O any](name string, as func(arg A, result R) (input I, output O)) Method[*ModelState, A, R] {
	return Method[*ModelState, A, R]{
		base:     Operation{Name: name, Modelled: true},
		modelled: func(arg A, result R) (any, any) { return as(arg, result) },
	}
}

// ModelState is a state of a specification that [FromPorcupine] has made.
type ModelState struct {
	model *porcupineModel
	// The partitions that have been used are a list, in the order of their numbers. Its end has no rest.
	partition int
	state     any
	rest      *ModelState
}

func (s *ModelState) of(partition int) any {
	for ; s.rest != nil; s = s.rest {
		if s.partition == partition {
			return s.state
		}
	}
	return s.model.initial
}

func (s *ModelState) with(partition int, state any) *ModelState {
	switch {
	case s.rest == nil || s.partition > partition:
		return &ModelState{s.model, partition, state, s}
	case s.partition == partition:
		return &ModelState{s.model, partition, state, s.rest}
	default:
		return &ModelState{s.model, s.partition, s.state, s.rest.with(partition, state)}
	}
}

func (s *ModelState) equal(t *ModelState) bool {
	for m := s.model; s != t; {
		a, b := m.initial, m.initial
		switch {
		case t.rest == nil || s.rest != nil && s.partition < t.partition:
			a, s = s.state, s.rest
		case s.rest == nil || t.partition < s.partition:
			b, t = t.state, t.rest
		default:
			a, b, s, t = s.state, t.state, s.rest, t.rest
		}
		if !m.equal(a, b) {
			return false
		}
	}
	return true
}

// hash counts a partition that is back in the initial state as one that was never used.
func (s *ModelState) hash() (h uint64) {
	for ; s.rest != nil; s = s.rest {
		h += (s.model.hash(s.state) - s.model.initialHash) * uint64(2*s.partition+1)
	}
	return h
}

// String returns the state of each partition that has been used, as the model describes it.
func (s *ModelState) String() string {
	describe := s.model.DescribeState
	if describe == nil {
		describe = func(state any) string { return fmt.Sprint(state) }
	}
	switch {
	case s.rest == nil:
		return describe(s.model.initial)
	case s.rest.rest == nil:
		return describe(s.state)
	default:
		return describe(s.state) + "; " + s.rest.String()
	}
}

type porcupineModel struct {
	porcupine.Model
	initial     any
	initialHash uint64

	mutex sync.Mutex
	// members has an operation of each partition that has been met.
	members []porcupine.Operation
}

func (m *porcupineModel) step(state, input, output any) (bool, any) {
	if m.StepContext != nil {
		return m.StepContext(context.Background(), state, input, output)
	}
	return m.Step(state, input, output)
}

func (m *porcupineModel) equal(a, b any) bool {
	switch {
	case m.Equal != nil:
		return m.Equal(a, b)
	case a == nil || reflect.ValueOf(a).Comparable():
		return a == b
	default: // where porcupine would panic
		return reflect.DeepEqual(a, b)
	}
}

// hash may tell apart states that the model's Equal does not. That only costs time.
func (m *porcupineModel) hash(state any) (h uint64) {
	if m.Hash != nil {
		return m.Hash(state)
	}
	if states, isSet := state.([]any); isSet { // as a nondeterministic model has, in any order
		for _, one := range states {
			h += hashDeep(reflect.ValueOf(one), 0)
		}
		return h
	}
	return hashDeep(reflect.ValueOf(state), 0)
}

// partitionOf numbers the partition of an operation, by asking the model which other it goes with.
func (m *porcupineModel) partitionOf(input, output any) int {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	op := porcupine.Operation{Input: input, Output: output, Call: 3, Return: 4}
	i := slices.IndexFunc(m.members, func(member porcupine.Operation) bool { return m.together(member, op) })
	if i < 0 {
		op.Call, op.Return = 1, 2
		i, m.members = len(m.members), append(m.members, op)
	}
	return i
}

func (m *porcupineModel) together(a, b porcupine.Operation) bool {
	if m.Partition != nil {
		return slices.ContainsFunc(m.Partition([]porcupine.Operation{a, b}), func(part []porcupine.Operation) bool { return len(part) == 2 })
	}
	events := []porcupine.Event{
		{Kind: porcupine.CallEvent, Value: a.Input}, {Kind: porcupine.ReturnEvent, Value: a.Output},
		{Kind: porcupine.CallEvent, Value: b.Input, Id: 1}, {Kind: porcupine.ReturnEvent, Value: b.Output, Id: 1},
	}
	return slices.ContainsFunc(m.PartitionEvent(events), func(part []porcupine.Event) bool { return len(part) == len(events) })
}

// askModel gives op functions that ask the model.
func (m Method[S, A, R]) askModel(op *Operation, model *porcupineModel) {
	partitionOf := func(history.Value) int { return 0 }
	if model.Partition != nil || model.PartitionEvent != nil {
		var known sync.Map
		partitionOf = func(arg history.Value) int {
			partition, ok := known.Load(arg)
			if !ok {
				partition = model.partitionOf(m.modelled(decoded[A](arg), *new(R)))
				known.Store(arg, partition)
			}
			number, _ := partition.(int)
			return number
		}
		op.key = func(arg history.Value) history.Value { return history.Int(partitionOf(arg)) }
	}
	op.stepTo = func(into []Transition, state State, arg, result history.Value) []Transition {
		typed, fits := decode[R](result)
		if !fits {
			return into
		}
		all, partition := stateOf[*ModelState](state), partitionOf(arg)
		input, output := m.modelled(decoded[A](arg), typed)
		if legal, next := model.step(all.of(partition), input, output); legal {
			into = append(into, Transition{State{all.with(partition, next)}, result})
		}
		return into
	}
	results := []history.Value{encode(*new(R))}
	if results[0] == history.Bool(false) {
		results = append(results, history.Bool(true))
	}
	stepTo := op.stepTo
	op.step = func(into []Transition, state State, _ int, arg history.Value) []Transition {
		for _, result := range results {
			into = stepTo(into, state, arg, result)
		}
		return into
	}
}
