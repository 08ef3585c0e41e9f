package harness

import (
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
)

// Object returns the subject that is plain Go: code that uses sync, sync/atomic, channels and the like. Build
// must return a new object each time, which all processes share.
//
// Under `interleave test` the code is instrumented, and runs under the controlled scheduler. Under plain
// `go test` it runs on real goroutines, which finds fewer faults and gives no replay; the report says so.
func Object[T any](build func() T) Subject {
	if build == nil {
		return Subject{}
	}
	return Subject{plain: &plain.Subject{Bind: bind.For[T](), Shared: true, New: func(int) func(int) any {
		var object any = build()
		return func(int) any { return object }
	}}}
}

// Handles is [Object] for code in which each process has a handle of its own on the shared object, as it
// needs to if it must know its number. Build is given the number of processes, and returns the function that
// makes the handle of each, counted from 0.
func Handles[T any](build func(n int) (handle func(process int) T)) Subject {
	if build == nil {
		return Subject{}
	}
	return Subject{plain: &plain.Subject{Bind: bind.For[T](), New: func(n int) func(int) any {
		handle := build(n)
		return func(process int) any { return handle(process) }
	}}}
}

// WaiveRaces lets plain Go code have data races on variables. The accesses that race become scheduling points,
// and the report lists them. A race on a map is still a violation, since Go ends the program for one.
func WaiveRaces() Option { return Option{func(o *engine.Options) { o.WaiveRaces = true }} }

// Goroutines runs plain Go code on real goroutines, even if it has been instrumented.
func Goroutines() Option {
	return Option{func(o *engine.Options) { o.Goroutines, o.Controlled = true, false }}
}

// Controlled makes a check of plain Go code inconclusive where it would fall back to real goroutines, so that
// one seed always gives one result.
func Controlled() Option {
	return Option{func(o *engine.Options) { o.Goroutines, o.Controlled = false, true }}
}

// PositiveValues keeps zero, negative and very large values and keys from plain Go code that is not meant for them.
func PositiveValues() Option { return Option{func(o *engine.Options) { o.PositiveValues = true }} }
