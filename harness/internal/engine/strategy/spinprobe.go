package strategy

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// spinProbe tells a spin loop, whose further rounds show nothing new, from a loop that gives up after
// some rounds. It spends one execution on each: the thread runs on alone until it leaves the loop or
// the machine parks it.
type spinProbe struct {
	endless   map[uint64]bool // by the thread and its past
	probing   *sched.Thread
	key       uint64
	lastValue int
}

func (p *spinProbe) reset() {
	clear(p.endless)
	p.probing = nil
}

// decide answers a sched.ChooseSpin, or begins a probe.
func (p *spinProbe) decide(t *sched.Thread) int {
	key := mix.Hash(t.Past(), uint64(t.ID))
	endless, known := p.endless[key]
	if !known {
		p.probing, p.key = t, key
	}
	return int(mix.Bool(!endless))
}

// choose keeps a probed thread's reads as they were in its latest round.
func (p *spinProbe) choose(kind sched.Choice, n int) int {
	if kind == sched.ChooseValue {
		return min(p.lastValue, n-1)
	}
	return 0
}

// next returns the probed thread, or nil once the probe has its answer.
func (p *spinProbe) next() *sched.Thread {
	if p.probing.State() != sched.Runnable || !p.probing.Circling() {
		return nil
	}
	return p.probing
}

// finish reports whether the execution was a probe, and keeps its answer.
func (p *spinProbe) finish() bool {
	if p.probing == nil {
		return false
	}
	const most = 1 << 16 // keeps memory flat; what is forgotten is probed again
	if p.endless == nil || len(p.endless) >= most {
		p.endless = map[uint64]bool{}
	}
	p.endless[p.key], p.probing = p.probing.State() == sched.Spinning, nil
	return true
}
