// Package monitor judges a history as it grows. Its state is all that it must remember of the past, so two pasts
// that leave it in one state have the same futures.
package monitor

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Config is what histories are held to, and who takes part in them.
type Config struct {
	Spec     *spec.Spec
	Property properties.Property
	// Unjudged lets calls return anything. InOrder asks that waiting calls be served first come, first served.
	Unjudged, InOrder bool
	// Crashes is the most calls of a task that may be left pending.
	Crashes int
	// N is the size of the system. Processes holds the numbers of those that may take part; everything else in
	// this package counts them from 0, and has a bit for each in a [Set].
	N         int
	Processes []int
}

// Set is a set of processes.
type Set uint64

// Has reports whether the process is in the set.
func (s Set) Has(process int) bool { return s>>process&1 != 0 }

// State is the number of a state, counted from the initial one.
type State int32

// Broken is the state after an event that violates the property.
const Broken State = -1

// Event is the number of a call, a return or the end of a doorway.
type Event int32

type event struct {
	kind    kind
	process int
	op      *spec.Operation
	value   history.Value
}

type kind uint8

const (
	calls kind = iota
	returns
	endsDoorway
)

// memory is what one kind of property must remember. A memory is never changed.
type memory interface {
	// after returns the memory after the event, or nil if that violates the property.
	after(e event) memory
	appendKey(key []byte) []byte
	// excuses reports whether the specification may have the pending calls of these processes all wait.
	excuses(waiting Set) bool
}

// Monitor is the automaton of one property, built as far as it is asked for.
type Monitor struct {
	// Bytes is about how much memory it has taken.
	Bytes int

	tables   *tables
	events   []event
	eventIDs map[event]Event
	states   []state
	stateIDs map[string]State
	excused  map[question]bool
	key      []byte
}

type state struct {
	memory memory
	next   []transition // sorted
}

type transition struct {
	event Event
	to    State
}

type question struct {
	state   State
	waiting Set
}

// Unsupported says why there is no monitor of the property, or returns "".
func Unsupported(c *Config) string {
	switch s := c.Spec; {
	case slices.ContainsFunc(s.Operations(), func(op *spec.Operation) bool { return op.Modelled }):
		return "a porcupine model can test a result, but cannot list those that a pending call may have"
	case s.IsOneShot() && s.Operations()[0].Waits && c.Crashes < len(c.Processes)-1:
		return "the states of a task that waits are searched only if all processes but one may crash"
	case s.IsTask(), c.Property == properties.Linearizable, c.Property == properties.Regular, c.Property == properties.Safe:
		return ""
	default:
		return fmt.Sprintf("the property %q needs the whole history, which no state can hold", c.Property)
	}
}

// New returns the monitor of a supported property. Its methods panic if the specification does.
func New(c *Config) *Monitor {
	m := &Monitor{eventIDs: map[event]Event{}, stateIDs: map[string]State{}, excused: map[question]bool{}}
	m.tables = newTables(c)
	m.number(initial(m.tables))
	return m
}

func initial(t *tables) memory {
	switch {
	case t.Spec.IsOneShot():
		return &oneShot{t, make([]participant, len(t.Processes))}
	case t.Spec.IsTask():
		return &barrier{t, make([]int, len(t.Processes))}
	case t.Property == properties.Linearizable:
		return newOrders(t)
	default:
		return newRegister(t)
	}
}

// Steps returns how much work the monitor has done, in about the time of a step.
func (m *Monitor) Steps() int { return m.tables.steps }

// Call returns the event of a call.
func (m *Monitor) Call(process int, op *spec.Operation, arg history.Value) Event {
	return m.event(event{calls, process, op, arg})
}

// Return returns the event of a return.
func (m *Monitor) Return(process int, op *spec.Operation, result history.Value) Event {
	return m.event(event{returns, process, op, result})
}

// EndDoorway returns the event in which the process's call leaves its doorway.
func (m *Monitor) EndDoorway(process int) Event {
	return m.event(event{kind: endsDoorway, process: process})
}

func (m *Monitor) event(e event) Event {
	id, known := m.eventIDs[e]
	if !known {
		id = Event(len(m.events))
		m.events, m.eventIDs[e] = append(m.events, e), id
	}
	return id
}

// Known is [Monitor.Next] for a transition that has been taken before. Any number of goroutines may call it at once.
func (m *Monitor) Known(from State, e Event) (to State, ok bool) {
	next := m.states[from].next
	i := position(next, e)
	if i == len(next) || next[i].event != e {
		return 0, false
	}
	return next[i].to, true
}

func position(next []transition, e Event) (i int) {
	for end := len(next); i < end; {
		if middle := (i + end) / 2; next[middle].event < e {
			i = middle + 1
		} else {
			end = middle
		}
	}
	return i
}

// Next returns the state after the event.
func (m *Monitor) Next(from State, e Event) State {
	to, ok := m.Known(from, e)
	if ok {
		return to
	}
	const stepsPerTransition = 8
	to, m.tables.steps = Broken, m.tables.steps+stepsPerTransition
	if after := m.states[from].memory.after(m.events[e]); after != nil {
		to = m.number(after)
	}
	s := &m.states[from]
	s.next = slices.Insert(s.next, position(s.next, e), transition{e, to})
	m.Bytes += 16
	return to
}

func (m *Monitor) number(memory memory) State {
	m.key = memory.appendKey(m.key[:0])
	id, known := m.stateIDs[string(m.key)]
	if known {
		return id
	}
	// Many ways lead to the same outputs of a task, which are judged only once.
	if task, ok := memory.(*oneShot); ok && len(m.states) > 0 && task.isBroken() {
		return Broken
	}
	id = State(len(m.states))
	m.states, m.stateIDs[string(m.key)] = append(m.states, state{memory: memory}), id
	m.Bytes += 300 + 8*len(m.key)
	return id
}

// Excuses reports whether the specification may have the pending calls of these processes all wait.
func (m *Monitor) Excuses(s State, waiting Set) bool {
	q := question{s, waiting}
	excused, known := m.excused[q]
	if !known {
		excused = m.states[s].memory.excuses(waiting)
		m.excused[q] = excused
	}
	return excused
}

// tables numbers the values and the states of the specification, so that memories are compared exactly.
type tables struct {
	*Config
	values   []history.Value
	valueIDs map[history.Value]int32
	states   []spec.State
	byHash   map[uint64][]int32
	outcomes map[application][]outcome
	steps    int
}

// application is a call in a state.
type application struct {
	op                  *spec.Operation
	state, process, arg int32
}

type outcome struct{ state, result int32 }

// apply returns all that the call may do.
func (t *tables) apply(a application) []outcome {
	outcomes, known := t.outcomes[a]
	if !known {
		for _, next := range a.op.Step(nil, t.states[a.state], t.Processes[a.process], t.values[a.arg]) {
			outcomes = append(outcomes, outcome{t.state(next.State), t.value(next.Result)})
		}
		t.outcomes[a] = outcomes
	}
	t.steps += 1 + 2*len(outcomes)
	return outcomes
}

func newTables(c *Config) *tables {
	return &tables{Config: c, valueIDs: map[history.Value]int32{}, byHash: map[uint64][]int32{}, outcomes: map[application][]outcome{}}
}

func (t *tables) value(v history.Value) int32 {
	id, known := t.valueIDs[v]
	if !known {
		id = int32(len(t.values))
		t.values, t.valueIDs[v] = append(t.values, v), id
	}
	return id
}

func (t *tables) state(s spec.State) int32 {
	hash := t.Spec.Hash(s)
	for _, id := range t.byHash[hash] {
		if t.Spec.Equal(t.states[id], s) {
			return id
		}
	}
	id := int32(len(t.states))
	t.states, t.byHash[hash] = append(t.states, s), append(t.byHash[hash], id)
	return id
}

func appendNumbers[N ~int | ~int32 | ~uint64](key []byte, numbers ...N) []byte {
	for _, n := range numbers {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return key
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
