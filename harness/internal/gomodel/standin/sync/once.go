package sync

import (
	"sync/atomic"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Once is [sync.Once]. Whether it is done is in its own memory, since code resets one by assigning to it.
type Once struct {
	done  atomic.Bool
	mutex Mutex
}

// Do is [sync.Once.Do].
func (o *Once) Do(f func()) {
	if o.isDone() {
		return
	}
	if g := world.Current(); g != nil && g.Tracing() {
		g.Call(&o.mutex, g.Name(g.Spot(unsafe.Pointer(o)), "once")+".m", true)
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if !o.isDone() {
		defer o.finish()
		f()
	}
}

func (o *Once) isDone() bool {
	g := world.Current()
	if g == nil {
		return o.done.Load()
	}
	s := world.Visit(g, &o.done)
	done := o.done.Load()
	g.Atomically(unsafe.Pointer(&o.done), 1, world.Loads, false, world.Opaque)
	if done && g.Tracing() {
		g.Note(g.Name(s, "once") + ".Do(...) is done already")
	}
	return done
}

func (o *Once) finish() {
	if g := world.Current(); g != nil {
		s := world.Visit(g, &o.done)
		world.Save(g, &o.done)
		g.Atomically(unsafe.Pointer(&o.done), 1, world.Stores, true, 1)
		if g.Tracing() {
			g.Note(g.Name(s, "once") + ".Do(...) finishes")
		}
	}
	o.done.Store(true)
}

// OnceFunc is [sync.OnceFunc].
func OnceFunc(f func()) func() {
	get := OnceValue(func() struct{} { f(); return struct{}{} })
	return func() { get() }
}

// OnceValue is [sync.OnceValue].
func OnceValue[T any](f func() T) func() T {
	get := OnceValues(func() (T, struct{}) { return f(), struct{}{} })
	return func() T { value, _ := get(); return value }
}

// OnceValues is [sync.OnceValues].
func OnceValues[A, B any](f func() (A, B)) func() (A, B) {
	var (
		once     Once
		a        A
		b        B
		returned bool
		panicked any
	)
	first := func() {
		returned = false // an earlier execution may have set it
		defer func() {
			if !returned {
				panicked = recover()
				panic(panicked)
			}
		}()
		a, b = f()
		returned = true
	}
	return func() (A, B) {
		once.Do(first)
		if !returned {
			panic(panicked)
		}
		return a, b
	}
}
