// Package lineup holds an object to itself: a concurrent history is right if the same calls, made one at a time in
// some order, give the same results (Burckhardt, Dern, Musuvathi and Tan, "Line-Up", 2010).
//
// A call that waits stays where it is while the next ones are made, so sequential runs also have queues of waiters,
// and calls that meet. Where such runs do not agree with each other, nothing is concluded from a result.
package lineup

import (
	"fmt"
	"slices"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/spec/history"
)

// NewFindings returns findings under which time stands still, but for calls that wait and those of [invent.Sleep].
// A sequential run then sees the same times as the history that it is compared with.
func NewFindings() *world.Findings {
	f := world.NewFindings()
	f.Time = world.Punctual
	f.Time.Tick = 0
	return f
}

// Subject returns the kit's type as the engine runs it.
func Subject(kit *invent.Kit, findings *world.Findings) run.Subject {
	return (&plain.Subject{Bind: kit.Bind, Shared: true, New: func(int) func(int) any {
		scene := kit.NewScene()
		return func(int) any { return scene }
	}}).With(findings)
}

// Call is a call of a sequential run.
type Call struct {
	Method *invent.Method
	Arg    history.Value
}

// script is what a sequential run does.
type script struct {
	calls   []Call
	entropy uint32
	// awaits reports whether one call must have returned before a later one is made. The end of the run counts as
	// a last call. If it is nil, none must.
	awaits func(earlier, later int) bool
	// patient lets time pass while a call is awaited.
	patient bool
}

// transcript is how a sequential run went.
type transcript struct {
	results []result
	// reached is how many calls had their turn before the run ended, and at least 1.
	reached int
	// straight is set if no call waited, so that it does not matter which were awaited.
	straight bool
	// unsure is set if an awaited call might yet have returned.
	unsure bool
	// panic is what the run panicked with, and obstacle what it did that is not modelled. Culprit names the call
	// that did so, or is "" for the constructor.
	panic, obstacle, culprit string
	// joined is set if a call waited for one that was held in its callback.
	joined bool
}

type result struct {
	value history.Value
	// at is how many calls had had their turn when this one returned, or 0 if it never did.
	at int
}

// Sequencer makes calls one at a time, on a machine of its own. No other execution may be under way.
type Sequencer struct {
	kit      *invent.Kit
	findings *world.Findings
	machine  *sched.Machine
	instance run.Instance
	// Steps counts those of all runs.
	Steps int

	// The rest describes the run under way.
	*script
	*transcript
	turns
	scene *invent.Scene
	g     *world.G // the conductor, which is the main thread
	// inline is how many of the first calls the conductor makes itself.
	inline int
	held   *world.G
}

// NewSequencer returns a sequencer. Call [Sequencer.Close] when done with it.
func NewSequencer(kit *invent.Kit) *Sequencer {
	s := &Sequencer{kit: kit, findings: NewFindings(), machine: &sched.Machine{}}
	s.machine.StepLimit = plain.Budgets.StepLimit
	s.instance = Subject(kit, s.findings).Open(s.machine, memory.Rules{})
	return s
}

// Close frees the sequencer's coroutines.
func (s *Sequencer) Close() { s.machine.Close() }

// play runs the script. It first tries with no thread but the conductor, which is much the fastest.
func (s *Sequencer) play(script *script, v variation) *transcript {
	inline := len(script.calls)
	if v.apart || v.holds {
		const mostApart = 8
		inline = max(0, inline-mostApart)
	}
	t := s.attempt(script, v, inline)
	if !s.over && s.scene != nil && t.panic == "" && t.obstacle == "" && t.reached <= inline {
		return s.attempt(script, v, t.reached-1)
	}
	return t
}

func (s *Sequencer) attempt(script *script, v variation, inline int) *transcript {
	m := s.machine
	s.script, s.inline, s.scene, s.held = script, inline, nil, nil
	s.transcript = &transcript{results: make([]result, len(script.calls)), reached: 1, straight: inline == len(script.calls)}
	s.turns = turns{variation: v, random: mix.Rand(v.seed), spent: s.spent[:0]}
	s.findings.Time.Tick, s.kit.Sequential = v.tick, true
	if v.holds {
		s.kit.OnCompute = s.hold
	}
	m.Needs = s.instance.(run.Demanding).Needs()
	m.Timers, m.PollLimit = s, 0
	m.Start(s, s.conduct)
	if m.Run() == sched.Faulted {
		s.noteFault(&m.Fault)
	}
	m.End()
	s.instance.(run.Concluder).Conclude(run.Outcome{})
	s.kit.Sequential, s.kit.OnCompute = false, nil
	s.Steps += m.Steps + Overhead(m)
	Beat()
	return s.transcript
}

func (s *Sequencer) noteFault(fault *sched.Fault) {
	if s.scene != nil && len(s.calls) > 0 {
		s.culprit = s.calls[s.reached-1].Method.Name
	}
	if fault.Thread.Op() != sched.NoOp {
		s.culprit = fault.Thread.Invocation().Name
	}
	if fault.Kind == sched.Panic {
		world.Detach() // the value's methods may be instrumented
		s.panic = fmt.Sprint("panic: ", fault.Value)
	} else {
		s.obstacle = fault.Reason
	}
}

// conduct is the main thread.
func (s *Sequencer) conduct(t *sched.Thread) {
	s.instance.Begin(t, &generators.Workload{N: 1, Entropy: s.entropy + s.variation.entropy})
	s.g = world.Current()
	s.scene = s.instance.Object(t, 0).(*invent.Scene)
	s.settle(t, true)
	for i := range s.calls {
		s.reached = i + 1
		if !s.await(t, i) {
			s.over = true
			return
		}
		if s.calls[i].Method.Name == invent.Sleep {
			s.settle(t, false)
		}
		s.begin(t, i)
		s.settle(t, true)
	}
	if s.held != nil {
		s.joined = s.results[len(s.calls)-1].at == 0
		s.held.Wake()
	}
	s.settle(t, false)
	if s.await(t, len(s.calls)) {
		s.outwait(t)
	}
	s.over = true
}

func (s *Sequencer) begin(t *sched.Thread, i int) {
	s.refresh()
	s.calling = true
	if i < s.inline {
		s.active = t
		s.perform(t, i)
		return
	}
	s.active = t.Spawn(func(t *sched.Thread) { s.perform(t, i) }, true)
	s.active.Process = i
	s.instance.Order(t, s.active)
}

func (s *Sequencer) perform(t *sched.Thread, i int) {
	const unbounded = 1 << 40
	c := s.calls[i]
	call := &sched.Invocation{Name: c.Method.Name, Arg: c.Arg, Bound: unbounded, MayWait: true}
	t.Process = i
	t.Call(call)
	s.instance.Enter(t, call)
	value := c.Method.Call(s.scene, c.Arg)
	s.instance.Leave(t, value)
	t.Return(value)
	s.results[i] = result{value, s.reached}
	s.calling = s.calling && t != s.active
	s.refresh()
}

// hold keeps the first call that computes a value inside its callback, until all calls have been made.
func (s *Sequencer) hold() {
	if s.held == nil && s.reached == len(s.calls)-1 {
		s.held = world.Current()
		s.held.Park()
	}
}

// settle lets the other threads run until they can do no more. A call that only sleeps a little is not waiting for
// others, so it is let finish.
func (s *Sequencer) settle(t *sched.Thread, mayBeLazy bool) {
	for naps := 0; len(s.machine.Threads) > 1; naps++ {
		s.giveWay(t, mayBeLazy)
		if !s.calling || naps == mostNaps || !s.endNap() {
			return
		}
	}
}

const mostNaps = 16

// endNap brings the next timer's time if that ends a short sleep, and reports whether it does.
func (s *Sequencer) endNap() bool {
	w := s.g.World()
	timers := w.Timers()
	first := slices.IndexFunc(timers, (*world.Timer).Sleeper)
	if first < 0 || timers[first].When()-w.Elapsed() >= time.Second/2 {
		return false
	}
	s.g.Elapse(timers[first].When() - w.Elapsed())
	return true
}

func (s *Sequencer) fireTimer() bool {
	w := s.g.World()
	timers := w.Timers()
	if len(timers) > 0 {
		s.g.Elapse(timers[0].When() - w.Elapsed())
	}
	return len(timers) > 0
}

// await lets the calls that must come before the given one return, and reports whether they do.
func (s *Sequencer) await(t *sched.Thread, later int) bool {
	const mostRounds, mostPolls = 400, 24
	missing := func() bool {
		for i := s.inline; i < later && s.awaits != nil; i++ {
			if s.results[i].at == 0 && s.awaits(i, later) {
				return true
			}
		}
		return false
	}
	for round, polls := 0, 0; missing(); round++ {
		if round == mostRounds {
			s.unsure = true
			return false
		}
		s.refresh()
		if round == 0 {
			s.awaited = func(call int) bool { return s.awaits(call, later) }
		}
		s.giveWay(t, false)
		s.awaited = nil
		switch {
		case !missing():
		case round == 0 && s.lateWaiters:
		case polls < mostPolls && s.rouse():
			polls++
		case !s.patient || !s.fireTimer():
			return false
		}
	}
	return true
}

// rouse reports whether any thread is only suspected of waiting, and lets those go on.
func (s *Sequencer) rouse() (roused bool) {
	for _, t := range s.machine.Threads[1:] {
		if t.State() == sched.Spinning && !t.SpinConfirmed() {
			t.KeepSpinning()
		}
		roused = roused || t.State() == sched.Runnable
	}
	return roused
}

// outwait lets some time pass at the end, in case calls that are still waiting give up.
func (s *Sequencer) outwait(t *sched.Thread) {
	const mostTimers = 16
	waiting := func() bool { return slices.ContainsFunc(s.results, func(r result) bool { return r.at == 0 }) }
	for i := 0; i < mostTimers && waiting() && s.fireTimer(); i++ {
		s.refresh()
		s.giveWay(t, false)
	}
}

// FireNext implements [sched.Timers]. The machine asks when the conductor itself cannot go on.
func (s *Sequencer) FireNext() bool {
	const mostForConstructor = 64
	s.naps++
	if s.scene == nil {
		return s.naps <= mostForConstructor && s.fireTimer()
	}
	return s.naps <= mostNaps && s.endNap()
}

// LiftLimit implements [sched.Timers].
func (*Sequencer) LiftLimit() bool { return false }
