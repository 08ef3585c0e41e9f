package strategy

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Manner is a way in which [Long] schedules.
type Manner uint8

// The manners.
const (
	// AsGo runs each thread until it blocks, and then the one that was woken or started last, as Go does on one processor.
	AsGo Manner = iota
	// Walk switches after each step with some probability.
	Walk
	// PCT runs the highest priority, which drops at a few random steps: Burckhardt et al., 2010.
	PCT
	// POS gives each step a priority of its own, drawn again when a step that conflicts with it is taken: Yuan, Yang
	// and Gu, "Partial Order Aware Concurrency Sampling", 2018.
	POS
	// Delay is a walk in which a few threads stop at a random step, for as long as others can run.
	Delay
	// Focus holds each thread that is about to use one object until no other can run, and then lets any of them go.
	Focus
)

// Manners is the rotation of manners that finds the most.
var Manners = []Manner{POS, PCT, Focus, Walk, POS, Focus, Delay, PCT}

// Long samples the schedules of a body: many threads, many steps, and no operations to tell its parts by.
type Long struct {
	random mix.Rand
	manner Manner
	// previous took the latest turn. Last is the same, unless it is to lose its claim to the next.
	previous, last *sched.Thread
	threads        []standing
	// contended counts the turns at which there was a choice, and horizon is how many earlier executions had.
	contended, horizon int
	rare               rareEvents
	switchOdds         int
	changes            []int // the contended turns at which the running thread is put last
	patience           int   // the contended turns after which all threads get a new chance
	lowest             int
	spinOn             bool
	focus              *focus
}

type standing struct {
	priority int
	// seen is the latest contended turn at which the thread could run.
	seen int
}

// Plan prepares for an execution.
func (l *Long) Plan(manner Manner, seed uint64) {
	const leastPatience, beyond = 200, 3
	l.horizon = max(l.contended, l.horizon*7/8, 1)
	l.rare.plan(manner != AsGo)
	l.random, l.manner, l.last, l.contended, l.lowest = mix.Rand(seed), manner, nil, 0, 0
	l.previous, l.threads, l.changes = nil, l.threads[:0], l.changes[:0]
	l.patience, l.spinOn = leastPatience<<l.random.Intn(8), false
	l.switchOdds = 1 + l.random.Skewed(max(l.horizon/2, 4))
	if manner == AsGo {
		return
	}
	if manner == Focus {
		l.focus = l.focus.next(&l.random)
	}
	if manner == PCT || manner == Delay {
		for range 1 + l.random.Skewed(5) {
			// Some fall past the horizon, or else changes that cut executions short would keep it short.
			l.changes = append(l.changes, 1+l.random.Intn(l.horizon+beyond))
		}
	}
	l.spinOn = l.random.OneIn(16)
}

// Contended reports whether the latest execution had a turn that more than one thread could take.
func (l *Long) Contended() bool { return l.contended > 0 }

// Choose implements [sched.Strategy].
func (l *Long) Choose(_ *sched.Thread, kind sched.Choice, n int) int {
	switch kind {
	case sched.ChooseSpin:
		return int(mix.Bool(l.spinOn || l.manner == AsGo))
	case sched.ChooseRare:
		return l.rare.choose(n, &l.random)
	default:
		return l.random.Intn(n)
	}
}

// Pick implements [sched.Strategy].
func (l *Long) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if l.manner == Focus && l.previous != nil {
		l.focus.watch(l.previous)
	}
	l.previous = l.pick(m, enabled)
	return l.previous
}

func (l *Long) pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if len(enabled) == 1 {
		l.last = enabled[0]
		return l.last
	}
	l.contended++
	for len(l.threads) < len(m.Threads) {
		l.threads = append(l.threads, standing{priority: l.draw(), seen: -1})
	}
	if l.contended%l.patience == 0 {
		l.refresh()
	}
	if l.last != nil {
		l.reconsider(l.last)
	}
	switch l.manner {
	case AsGo:
		l.last = l.pickAsGo(enabled)
	case Walk, Delay:
		l.last = l.pickWalking(enabled)
	case Focus:
		l.last = l.pickUnheld(enabled)
	case PCT:
		l.last = l.highest(enabled)
	case POS:
		l.last = l.highest(enabled)
		l.redrawRivals(l.last, enabled)
	}
	return l.last
}

func (l *Long) draw() int { return 1 + l.random.Intn(1<<30) }

// refresh keeps threads that never block from holding up the others for ever.
func (l *Long) refresh() {
	if l.manner == AsGo && l.last != nil {
		l.demote(l.last)
	} else {
		for i := range l.threads {
			l.threads[i].priority = l.draw()
		}
	}
	l.last = nil
}

func (l *Long) demote(t *sched.Thread) {
	l.lowest--
	l.threads[t.ID].priority = l.lowest
}

// reconsider changes the standing of the thread that took the last turn.
func (l *Long) reconsider(last *sched.Thread) {
	drops := last.Yielded && (l.manner == PCT || l.manner == AsGo)
	for _, at := range l.changes {
		drops = drops || at == l.contended
	}
	switch {
	case drops:
		l.demote(last)
		l.last = nil
	case l.manner == POS:
		l.threads[last.ID].priority = l.draw()
	case last.Yielded || last.State() != sched.Runnable:
		l.last = nil
	}
}

func (l *Long) highest(enabled []*sched.Thread) *sched.Thread {
	highest := enabled[0]
	for _, t := range enabled[1:] {
		if l.threads[t.ID].priority > l.threads[highest.ID].priority {
			highest = t
		}
	}
	return highest
}

func (l *Long) redrawRivals(picked *sched.Thread, enabled []*sched.Thread) {
	for _, t := range enabled {
		if t != picked && t.Intent == picked.Intent && t.Intent != 0 {
			l.threads[t.ID].priority = l.draw()
		}
	}
}

// pickAsGo keeps a queue, and before it the thread that became ready last.
func (l *Long) pickAsGo(enabled []*sched.Thread) *sched.Thread {
	const next = 1 << 30
	var newest *standing
	for _, t := range enabled {
		s := &l.threads[t.ID]
		if s.seen != l.contended-1 && t != l.last {
			l.demote(t)
			newest = s
		}
		s.seen = l.contended
	}
	if newest != nil {
		for _, t := range enabled {
			if l.threads[t.ID].priority == next {
				l.demote(t)
			}
		}
		newest.priority = next
	}
	if l.last != nil {
		return l.last
	}
	return l.highest(enabled)
}

func (l *Long) pickWalking(enabled []*sched.Thread) *sched.Thread {
	if l.last != nil && l.threads[l.last.ID].priority > 0 && !l.random.OneIn(l.switchOdds) {
		return l.last
	}
	const tries = 8
	for range tries {
		if t := enabled[l.random.Intn(len(enabled))]; l.threads[t.ID].priority > 0 {
			return t
		}
	}
	return l.highest(enabled) // most of them are delayed
}

func (l *Long) pickUnheld(enabled []*sched.Thread) *sched.Thread {
	const fairEvery = 64 // or a thread that waits busily for one that is held would do so for ever
	if l.last != nil && !l.focus.holds(l.last) && !l.random.OneIn(l.switchOdds) {
		return l.last
	}
	first := l.random.Intn(len(enabled))
	if l.contended > l.patience && l.random.OneIn(fairEvery) || l.previous != nil && l.previous.Yielded {
		return enabled[first]
	}
	for i := range enabled {
		if t := enabled[(first+i)%len(enabled)]; !l.focus.holds(t) {
			return t
		}
	}
	return enabled[first]
}
