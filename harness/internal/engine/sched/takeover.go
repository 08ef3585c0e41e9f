package sched

import (
	"math"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
)

// takeover is the machine's own, fair scheduling. It decides whether threads that are getting
// nowhere were only treated badly by the strategy: each runs alone up to the step limit, then all
// take turns at random. It ends when an operation returns.
type takeover struct {
	active bool
	solo   int // the thread that runs alone; past the last thread, all take turns
	turns  int // in this phase
	events int // the length of the trace when the takeover began
	random mix.Rand

	prolonged bool
}

func (o *takeover) choose(kind Choice, n int) int {
	if kind != ChooseValue {
		return 0
	}
	return o.random.Intn(n)
}

// Insist revives a [Stuck] execution in which threads were parked for spinning, so that [Machine.Run]
// can find out whether they really loop. It reports false if there are none.
func (m *Machine) Insist() bool {
	if m.polling {
		m.ending, m.polling = running, false
		m.idle++
		return true
	}
	timers, spinners := m.Timers != nil && m.Timers.LiftLimit(), m.wakeSpinners()
	if !timers && !spinners {
		return false
	}
	m.ending, m.takeover = running, takeover{active: true, events: len(m.Events)}
	return true
}

// stopPolling ends the execution if PollLimit applies to it.
func (m *Machine) stopPolling() bool {
	if len(m.enabled) < 2 || m.foreground == 0 || m.takeover.active {
		return false
	}
	// One that runs alone is left to the detection of spin loops.
	recent := m.Schedule[max(0, len(m.Schedule)-m.PollLimit/2):]
	if !slices.ContainsFunc(recent, func(turn Turn) bool { return turn.Thread != recent[0].Thread }) {
		return false
	}
	for _, t := range m.Threads {
		if t.op.index != NoOp && !t.op.MayWait || t.op.index == NoOp && !t.Background && t.state == Runnable {
			return false
		}
	}
	m.ending, m.polling, m.Truncated = Stuck, true, true
	return true
}

// Prolong revives an [Overrun] execution for the ExtraSteps, in case an operation is only very
// long. It reports false if they have been given.
func (m *Machine) Prolong() bool {
	o := &m.takeover
	if m.ExtraSteps == 0 || !o.active || o.prolonged {
		return false
	}
	if m.Timers != nil {
		m.Timers.LiftLimit()
	}
	m.ending, o.prolonged, o.turns = running, true, m.StepLimit-m.ExtraSteps
	return true
}

func (m *Machine) wakeSpinners() (woke bool) {
	for _, t := range m.Threads {
		if t.state == Spinning {
			t.wake()
			woke = true
		}
	}
	return woke
}

func (m *Machine) pickForced() *Thread {
	o := &m.takeover
	if !o.active {
		if m.Progress >= LockFree && m.busiestClaimant() != nil {
			m.ending, m.Fault.Thread = Overrun, m.busiestClaimant()
			return nil
		}
		*o = takeover{active: true, events: len(m.Events)}
		m.Truncated = true
		m.wakeSpinners()
	}
	const turnsPerTick = 64
	o.turns++
	if o.turns%turnsPerTick == 0 && m.Timers != nil {
		m.Beats.Add(1)
		m.Timers.FireNext()
	}
	m.findEnabled()
	for ; o.solo < len(m.Threads); o.solo, o.turns = o.solo+1, 0 {
		t := m.Threads[o.solo]
		if t.state != Runnable {
			continue
		}
		if o.turns <= m.StepLimit {
			return t
		}
		if m.Progress != Blocking && t.op.index != NoOp && !t.op.MayWait {
			m.ending, m.Fault.Thread = Overrun, t
			return nil
		}
	}
	o.solo = math.MaxInt // threads that are spawned from now on get no run of their own
	if o.turns <= m.StepLimit {
		return m.enabled[o.random.Intn(len(m.enabled))]
	}
	// The takeover only confirmed what the trace shows up to its start.
	m.ending, m.Events = Overrun, m.Events[:min(o.events, len(m.Events))]
	return nil
}

// busiestClaimant returns the thread that took most steps among those whose operations claim never
// to wait, if those took most of the steps.
func (m *Machine) busiestClaimant() (busiest *Thread) {
	total := 0
	for _, t := range m.Threads {
		if t.op.index != NoOp && !t.op.MayWait && t.state != Crashed {
			total += t.op.steps
			if busiest == nil || t.op.steps > busiest.op.steps {
				busiest = t
			}
		}
	}
	if total <= m.StepLimit/2 {
		return nil
	}
	return busiest
}
