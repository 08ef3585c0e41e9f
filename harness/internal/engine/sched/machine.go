// Package sched runs threads as coroutines, one step at a time, in the order that a [Strategy] picks.
//
// A turn lasts from one call of [Thread.Step] to the thread's next. Within it the thread touches
// shared objects and tells the machine so, which is all that the machine knows of memory. An
// execution is a pure function of the threads' code, the [Settings] and the strategy's answers.
package sched

import (
	"math/bits"

	"sync/atomic"

	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// Strategy answers the questions of an execution.
type Strategy interface {
	// Pick returns the thread that takes the next turn, or nil to cut the execution short.
	Pick(m *Machine, enabled []*Thread) *Thread
	// Choose returns a number from 0 to n-1. Answer 0 is the uneventful one.
	Choose(t *Thread, kind Choice, n int) int
}

// CrashFree is a [Strategy] that can say beforehand that it lets no process crash. That saves a question at
// most steps.
type CrashFree interface{ NeverCrashes() bool }

// Choice is a kind of question other than who goes next.
type Choice uint8

// The kinds of choice.
const (
	ChooseValue   Choice = iota // what a weak read returns, which case a select takes
	ChooseCrash                 // 1: the process stops for good
	ChooseFailure               // 1: a base object fails
	ChooseSpin                  // 0: a thread that goes in circles is parked; 1: it goes on
	ChooseRare                  // other than 0: something seldom happens, such as a hold-up
)

// Progress is the strongest claim that is made about operations returning.
type Progress uint8

// The claims, from the weakest.
const (
	Blocking Progress = iota
	ObstructionFree
	LockFree
	WaitFree
)

// Settings are what an execution depends on besides code and strategy.
type Settings struct {
	// Crashes is the most processes that may crash.
	Crashes int
	// GoroutinesStop lets background threads crash too.
	GoroutinesStop bool
	// StepLimit is how many steps may pass with no operation returning.
	StepLimit int
	Progress  Progress
	// KeepsDoorways makes the ends of doorways part of the execution.
	KeepsDoorways bool
	// Literal leaves every turn to the strategy: no thread is parked for spinning, there is no step limit, and timers
	// fire as soon as they can.
	Literal bool
}

// Ending is how an execution ended.
type Ending uint8

// The endings.
const (
	running  Ending = iota
	Finished        // every foreground thread finished or crashed
	Stuck           // some did not, and no thread can go on
	Overrun         // no operation returned within the step limit
	Faulted         // see Machine.Fault
	Cut             // the strategy stopped it
)

// Turn is one entry of a schedule.
type Turn struct {
	Thread int32
	// Tag is the thread's tag when it was picked.
	Tag int32
	// Choices is how many choices had been made before the turn.
	Choices int32
	// Returns is set if an operation returned in the turn.
	Returns bool
}

// Machine runs one execution after another. It is not safe for concurrent use.
type Machine struct {
	Settings
	Needs
	// Tracing makes the machine keep Events.
	Tracing bool
	// CallStacks makes a trace tell more: the stack of each event, and the Touches.
	CallStacks bool

	// Beats goes up now and then in an execution that is very long. Other goroutines may read it.
	Beats atomic.Uint64

	// What follows describes the current execution.

	History history.History
	// Tags holds, for each operation of History, the tag that its thread had.
	Tags []int32
	// Doorways holds, if they are kept, the time at which each operation of History left its doorway, or 0.
	Doorways []int64
	// HistoryHash identifies History; Fingerprint identifies all that the threads did.
	HistoryHash, Fingerprint uint64
	Threads                  []*Thread
	Schedule                 []Turn
	Choices                  []int
	Events                   []Event
	Touches                  []Touch
	// Last is the footprint of the turn that is under way or has just ended.
	Last    Footprint
	Fault   Fault
	Steps   int
	Crashed int
	// Truncated is set if the strategy was not asked about some part of the execution that mattered.
	Truncated bool
	// TimedOut is set if, since an operation last returned, time has passed because no thread could run.
	TimedOut bool

	strategy   Strategy
	crashFree  bool
	ending     Ending
	current    *Thread
	enabled    []*Thread
	runnable   []uint64 // a bit for each thread, since a body may have thousands
	stale      bool     // enabled must be built again
	foreground int
	clock      int64
	lastEvent  eventKind
	idle       int // steps since an operation returned
	takeover   takeover
	polling    bool
	unwinding  bool
	objects    objectTable
	spawns     Object
	spare      []*coroutine
	retired    []*coroutine // have run a thread of this execution, and may run no other
	exited     []*coroutine // are at the end of a runtime.Goexit
	stacks     map[counters][]reports.Frame
}

// Start begins an execution, whose first thread runs main. Call [Machine.Run] next, and
// [Machine.End] when done with the outcome.
func (m *Machine) Start(strategy Strategy, main func(*Thread)) {
	m.History.Ops, m.Tags, m.Doorways = m.History.Ops[:0], m.Tags[:0], m.Doorways[:0]
	m.HistoryHash, m.lastEvent, m.Fingerprint = 0, 0, 0
	m.runnable = m.runnable[:0]
	m.Threads, m.Schedule, m.Choices, m.Events = m.Threads[:0], m.Schedule[:0], m.Choices[:0], nil
	m.Last, m.Fault, m.Touches = Footprint{}, Fault{}, nil
	m.Steps, m.Crashed, m.Truncated, m.TimedOut = 0, 0, false, false
	m.strategy, m.ending, m.current = strategy, running, nil
	sparing, ok := strategy.(CrashFree)
	m.crashFree = ok && sparing.NeverCrashes()
	m.foreground, m.clock, m.idle, m.takeover = 0, 0, 0, takeover{}
	m.polling = false
	m.objects.newExecution()
	m.spawns.Identity = 1
	// The first turn is the main thread's set-up, so that others can go before its first step.
	m.newThread(main, false).granted = false
}

// Run runs the execution until it ends.
func (m *Machine) Run() Ending {
	m.current = m.pick()
	for m.current != nil {
		m.resume(m.current)
	}
	return m.ending
}

// Current returns the thread that is taking its turn, or that took the last one.
func (m *Machine) Current() *Thread { return m.current }

// Idle returns the number of steps since an operation last returned.
func (m *Machine) Idle() int { return m.idle }

// ResetIdle starts the count towards the step limit again, as the return of an operation does.
func (m *Machine) ResetIdle() { m.idle = 0 }

// Unwinding reports whether the execution is over and only deferred calls are still running.
func (m *Machine) Unwinding() bool { return m.unwinding }

// Now returns the time of the current step, on the clock of the history.
func (m *Machine) Now() int64 { return m.clock }

// drainLimit is how long background threads run on after the last foreground thread has finished.
const drainLimit = 500

// pick returns the thread that takes the next turn, or nil if the execution has ended.
func (m *Machine) pick() *Thread {
	if m.Literal {
		m.hurry()
	}
	if m.stale {
		m.findEnabled()
	}
	if m.ending != running || (len(m.enabled) == 0 || m.foreground == 0) && !m.canGoOn() {
		return nil
	}
	if m.idle == m.PollLimit && m.idle > 0 && m.stopPolling() {
		return nil
	}
	if m.takeover.active || m.idle > m.StepLimit {
		return m.pickForced()
	}
	t := m.strategy.Pick(m, m.enabled)
	if t == nil {
		m.ending = Cut
		return nil
	}
	m.Last = Footprint{}
	m.Schedule = append(m.Schedule, Turn{Thread: int32(t.ID), Tag: t.Tag, Choices: int32(len(m.Choices))})
	return t
}

// canGoOn sets the ending if there is no next turn.
func (m *Machine) canGoOn() bool {
	if m.foreground == 0 {
		if len(m.enabled) > 0 && m.idle < min(drainLimit, m.StepLimit) {
			return true
		}
		m.ending, m.Truncated = Finished, m.Truncated || len(m.enabled) > 0
		return false
	}
	for len(m.enabled) == 0 {
		if m.Timers == nil || !m.Timers.FireNext() {
			m.ending = Stuck
			return false
		}
		m.TimedOut = true
		m.findEnabled()
	}
	return true
}

func (m *Machine) findEnabled() {
	m.enabled, m.stale = m.enabled[:0], false
	for i, word := range m.runnable {
		for ; word != 0; word &= word - 1 {
			m.enabled = append(m.enabled, m.Threads[64*i+bits.TrailingZeros64(word)])
		}
	}
}

func (m *Machine) choose(t *Thread, kind Choice, n int) int {
	if m.takeover.active {
		return m.takeover.choose(kind, n)
	}
	answer := m.strategy.Choose(t, kind, n)
	m.Choices = append(m.Choices, answer)
	return answer
}
