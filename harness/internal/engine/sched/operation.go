package sched

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/spec/history"
)

// NoOp is the operation index of a thread that is between operations.
const NoOp = -1

// Invocation is a call that a thread is about to make.
type Invocation struct {
	Name string
	Arg  history.Value
	// Hash identifies the name and the argument.
	Hash uint64
	// The order of one operation's call and another's return matters if the first's CallKeys and the
	// second's ReturnKeys share a bit.
	CallKeys, ReturnKeys uint32
	// Prelude lets an operation that takes no step share its turn with the next one's first.
	Prelude bool
	// Bound is the most steps that it may take.
	Bound int
	// MayWait exempts the call from claims of progress.
	MayWait bool
}

type operation struct {
	*Invocation
	calling bool // announced, but not yet in the history
	// noDoorway is set if the doorway has ended before the first step.
	noDoorway bool
	index     int
	steps     int
}

// Call announces an operation. It enters the history with the thread's next step, and [Thread.Return]
// follows its last step at once. Such shortest intervals give the strictest history that the order
// of steps allows.
func (t *Thread) Call(call *Invocation) {
	t.op.Invocation, t.op.calling, t.op.noDoorway, t.op.steps = call, true, false, 0
	t.trail.hash = mix.Hash(t.trail.hash, call.Hash)
	t.trail.reset()
}

func (t *Thread) recordCall() {
	m := t.m
	m.clock++
	t.op.calling, t.op.index = false, len(m.History.Ops)
	m.History.Ops = append(m.History.Ops, history.Op{})
	op := &m.History.Ops[t.op.index]
	op.Process, op.Name, op.Arg, op.Call, op.Return = t.Process, t.op.Name, t.op.Arg, m.clock, history.Never
	m.hashEvent(callEvent, t.Process, t.op.Hash)
	m.Last.Calls |= t.op.CallKeys
	m.Tags = append(m.Tags, t.Tag)
	if m.KeepsDoorways {
		t.beginDoorway()
	}
}

// eventKind is a kind of event of a history.
type eventKind uint64

const (
	callEvent eventKind = iota + 1
	returnEvent
	pointEvent
)

// hashEvent takes an event into HistoryHash. The order within a run of calls, or of returns, is left
// out: no judge looks at it, and many more histories are then seen to be the same.
func (m *Machine) hashEvent(kind eventKind, process int, content uint64) {
	if kind != m.lastEvent || kind == pointEvent {
		m.HistoryHash, m.lastEvent = mix.Hash(m.HistoryHash, uint64(kind)), kind
	}
	m.HistoryHash += mix.Hash(content, uint64(process))
}

// Return ends the operation, and returns the number of its steps.
func (t *Thread) Return(result history.Value) (steps int) {
	m := t.m
	t.checkAlive()
	steps = t.op.steps
	shareTurn := t.op.calling && t.op.Prelude
	t.ensureCalled()
	t.granted = shareTurn
	m.clock++
	op := &m.History.Ops[t.op.index]
	op.Result, op.Return = result, m.clock
	m.hashEvent(returnEvent, t.Process, result.Hash())
	m.Last.Returns |= t.op.ReturnKeys
	t.op.index, m.idle, m.TimedOut = NoOp, 0, false
	if m.takeover.active {
		m.takeover.active, m.Truncated = false, true
	} else {
		m.Schedule[len(m.Schedule)-1].Returns = true
	}
	return steps
}

// ensureCalled gives an operation that has taken no step a turn of its own.
func (t *Thread) ensureCalled() {
	if t.op.calling {
		t.op.steps--
		t.Step()
	}
}

// Linearize claims that the operation takes effect at its latest step.
func (t *Thread) Linearize() {
	m := t.m
	t.checkAlive()
	t.ensureCalled()
	if t.op.index == NoOp {
		return
	}
	m.History.Ops[t.op.index].Point = m.clock
	m.hashEvent(pointEvent, t.Process, 0)
	// A point is ordered against calls, returns and other points.
	m.Last.Calls |= t.op.CallKeys
	m.Last.Returns |= t.op.ReturnKeys
	if last := len(m.Events) - 1; last >= 0 && m.Events[last].Op == t.op.index {
		m.Events[last].Point = true
	}
}

// Op returns the index in the history of the thread's operation, or [NoOp].
func (t *Thread) Op() int { return t.op.index }

// OpSteps returns how many steps the thread has taken in its latest operation.
func (t *Thread) OpSteps() int { return t.op.steps }

// Invocation returns the thread's latest call.
func (t *Thread) Invocation() *Invocation { return t.op.Invocation }
