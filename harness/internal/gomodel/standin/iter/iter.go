// Package iter stands in for Pull and Pull2 in instrumented code. Under the scheduler the sequence runs on a
// goroutine, which takes turns with the caller.
package iter

import (
	"iter"

	"github.com/interleave/interleave/harness/internal/gomodel/standin/lang"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

type puller[V any] struct {
	seq           iter.Seq[V]
	resume        chan bool // whether to go on
	values        chan V
	started, done bool
	returned      bool
	panicked      any
}

func (p *puller[V]) produce() {
	defer lang.Close(p.values, "iter.Pull")
	defer func() { p.panicked = lang.Recovered(recover()) }()
	goOn := true
	p.seq(func(value V) bool {
		if goOn {
			lang.To(p.values, "iter.Pull").Send(value)
			goOn = lang.Receive(p.resume, "iter.Pull")
		}
		return goOn
	})
	p.returned = true
}

func (p *puller[V]) advance(goOn bool) (value V, ok bool) {
	switch {
	case p.done || !p.started && !goOn:
		p.done = true
		return value, false
	case p.started:
		lang.To(p.resume, "iter.Pull").Send(goOn)
	default:
		p.started = true
		lang.Go(p.produce)
	}
	value, ok = lang.ReceiveOK(p.values, "iter.Pull")
	p.done = !ok
	switch {
	case ok || p.returned:
	case p.panicked != nil:
		panic(p.panicked)
	default:
		world.Current().Exit()
	}
	return value, ok
}

// Pull is [iter.Pull].
func Pull[V any](seq iter.Seq[V]) (next func() (V, bool), stop func()) {
	if world.Current() == nil {
		return iter.Pull(seq)
	}
	p := &puller[V]{seq: seq, resume: lang.Made(make(chan bool)), values: lang.Made(make(chan V))}
	return func() (V, bool) { return p.advance(true) }, func() { p.advance(false) }
}

// Pull2 is [iter.Pull2].
func Pull2[K, V any](seq iter.Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	type pair struct {
		key   K
		value V
	}
	nextPair, stop := Pull(func(yield func(pair) bool) { seq(func(key K, value V) bool { return yield(pair{key, value}) }) })
	return func() (K, V, bool) {
		p, ok := nextPair()
		return p.key, p.value, ok
	}, stop
}
