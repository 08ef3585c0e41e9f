package sched

import (
	"strconv"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/reports"
)

// State is what a thread is doing.
type State uint8

// The states of a thread.
const (
	Runnable State = iota
	Waiting        // parked by Wait
	Spinning       // parked because it goes in circles
	Crashed
	Done
)

// NoProcess is the Process of a thread that the code under test started.
const NoProcess = -1

// Thread is a thread of an execution. Its methods are for the thread itself to call, in its turn.
type Thread struct {
	// ID is the thread's index in Machine.Threads.
	ID int
	// Process is the process that the thread acts for, or NoProcess.
	Process int
	// Tag names the work at hand in a way that outlasts changes to the workload.
	Tag int32
	// Background threads need not finish for the execution to finish.
	Background bool
	// Born is the index in the schedule of the turn that spawned the thread, or -1.
	Born int
	// Yielded is set from a call of Yield until the thread's next step.
	Yielded bool
	// Intent, if not 0, stands for the object of the thread's next step. Only its equality with others' counts.
	Intent uintptr
	// Local is for the layer that provides the shared objects.
	Local any
	// Waits says, for reports, what a waiting thread waits for. Set it before Wait when tracing.
	Waits reports.Site

	m       *Machine
	body    func(*Thread)
	co      *coroutine
	state   State
	granted bool // the thread was picked before it asked: its first step needs no new turn
	wrote   bool // in its latest turn
	exiting bool
	aborts  int
	op      operation
	trail   trail
}

func (m *Machine) newThread(body func(*Thread), background bool) *Thread {
	id := len(m.Threads)
	if id == cap(m.Threads) {
		m.Threads = append(m.Threads, nil)
	}
	m.Threads = m.Threads[:id+1]
	if m.Threads[id] == nil {
		m.Threads[id] = &Thread{ID: id, m: m}
	}
	t := m.Threads[id]
	t.Process, t.Tag, t.Background, t.Born = NoProcess, int32(-id-1), background, len(m.Schedule)-1
	t.Yielded, t.Intent, t.Local, t.Waits = false, 0, nil, reports.Site{}
	t.body, t.granted, t.wrote, t.exiting, t.aborts = body, true, false, false, 0
	t.op.index, t.op.calling = NoOp, false
	t.trail.hash = 0
	t.trail.reset()
	if !background {
		m.foreground++
	}
	if id/64 == len(m.runnable) {
		m.runnable = append(m.runnable, 0)
	}
	t.setState(Runnable)
	return t
}

func (t *Thread) setState(state State) {
	word, bit := &t.m.runnable[t.ID/64], uint64(1)<<(t.ID%64)
	t.state, t.m.stale, *word = state, true, *word&^bit
	if state == Runnable {
		*word |= bit
	}
}

// Spawn starts a thread. The execution waits for it unless it is in the background.
func (t *Thread) Spawn(body func(*Thread), background bool) *Thread {
	t.checkAlive()
	// Spawns do not commute, since their order decides the threads' numbers.
	t.m.Last.Writes |= t.m.objects.adopt(t.m, &t.m.spawns)
	return t.m.newThread(body, background)
}

// Machine returns the machine that runs the thread.
func (t *Thread) Machine() *Machine { return t.m }

// State returns what the thread is doing.
func (t *Thread) State() State { return t.state }

// Name returns what reports call the thread.
func (t *Thread) Name() string {
	if t.Process == NoProcess {
		return "g" + strconv.Itoa(t.ID)
	}
	return "p" + strconv.Itoa(t.Process)
}

// Step ends the thread's turn, and returns when the next one begins. Call it before each access to
// shared memory. If the execution ends first it panics, to unwind the thread.
func (t *Thread) Step() {
	m := t.m
	if t.granted {
		t.granted = false
		if m.GoroutinesStop && t.trail.hash == 0 { // it has yet to do anything
			t.mayStop()
		}
	} else {
		t.checkAlive()
		if t.wrote {
			t.mayStop()
		}
		if m.Crashed < m.Crashes && t.op.index != NoOp && (t.wrote || t.op.steps == 1) {
			// A crash after a read would leave the same memory as a crash before it.
			if m.crashFree && !m.takeover.active && !t.Background {
				m.Choices = append(m.Choices, 0)
			} else {
				t.mayCrash()
			}
		}
		if t.trail.suspect && !m.Literal {
			t.mayPark()
		}
		t.endTurn()
	}
	m.Steps++
	m.idle++
	t.wrote, t.Yielded = false, false
	t.trail.turnStart = t.trail.length
	if t.op.calling {
		t.recordCall()
	}
	m.clock++
	if t.op.index != NoOp {
		t.op.steps++
		if t.op.steps > t.op.Bound {
			t.passBound()
		}
	}
}

func (t *Thread) endTurn() {
	t.m.current = t.m.pick()
	if t.m.current != t {
		t.suspend()
	}
}

// Wait parks the thread until another writes to an object that it has touched in this turn, and
// then takes a step. The caller must then look again at whatever it waits for.
func (t *Thread) Wait() {
	t.checkAlive()
	t.park(Waiting, t.trail.turnStart)
	t.endTurn()
	t.trail.reset()
	t.granted = true
	t.Step()
}

// Yield is a step that hints that the thread is waiting for others.
func (t *Thread) Yield() {
	t.Yielded = true
	t.Step()
	t.trail.add(nil, 1, 0)
}

// Choose lets the strategy pick a number from 0 to n-1.
func (t *Thread) Choose(kind Choice, n int) int {
	t.checkAlive()
	if n <= 1 {
		return 0
	}
	answer := t.m.choose(t, kind, n)
	t.m.Fingerprint = mix.Hash(t.m.Fingerprint, uint64(answer))
	return answer
}

func (t *Thread) mayCrash() {
	if t.Background || t.m.choose(t, ChooseCrash, 2) == 0 {
		return
	}
	t.m.Crashed++
	if t.m.Tracing {
		t.Note(Event{Kind: reports.Crash, Access: "crashes"})
	}
	t.leave(Crashed)
}

// mayStop lets the strategy stop a background thread for good, if the settings allow that.
func (t *Thread) mayStop() {
	m := t.m
	if !t.Background || !m.GoroutinesStop || m.Crashed >= m.Crashes || m.choose(t, ChooseCrash, 2) == 0 {
		return
	}
	m.Crashed++
	if m.Tracing {
		t.Note(Event{Kind: reports.Crash, Access: "stops for good"})
	}
	t.leave(Crashed)
	t.endTurn()
}

func (t *Thread) leave(state State) {
	t.setState(state)
	if !t.Background {
		t.m.foreground--
	}
}
