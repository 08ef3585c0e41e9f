// Package runtime stands in for parts of the standard one, and for os.Exit, in instrumented code.
package runtime

import (
	"fmt"
	"os"
	"runtime"
	"sync/atomic"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// processors is how many the code is told of, so that a replay works on any machine.
const processors = 4

// pretending is set once a package has been told that number while it was initialised. It may have sized
// something by it, and so must go on being told the same.
var pretending atomic.Bool

func pretends() bool {
	if g := world.Current(); g != nil {
		g.Caveat(world.Processors)
		return true
	}
	if world.Preparing() {
		pretending.Store(true)
	}
	return pretending.Load()
}

// NumCPU is [runtime.NumCPU].
func NumCPU() int {
	if pretends() {
		return processors
	}
	return runtime.NumCPU()
}

// changed is set once the code has set GOMAXPROCS itself.
var changed atomic.Bool

// GOMAXPROCS is [runtime.GOMAXPROCS].
func GOMAXPROCS(n int) int {
	outside := world.Current() == nil
	if n > 0 && outside {
		changed.Store(true)
	}
	if outside && changed.Load() || !pretends() {
		return runtime.GOMAXPROCS(n)
	}
	return processors
}

// Gosched is [runtime.Gosched].
func Gosched() {
	if g := world.Current(); g != nil {
		g.Yield()
	} else {
		runtime.Gosched()
	}
}

// Goexit is [runtime.Goexit].
func Goexit() {
	if g := world.Current(); g != nil {
		g.Exit()
	}
	runtime.Goexit()
}

// LockOSThread is [runtime.LockOSThread]. Under the scheduler all goroutines share a thread.
func LockOSThread() {
	if g := world.Current(); g != nil {
		g.Caveat(world.Threads)
	} else {
		runtime.LockOSThread()
	}
}

// UnlockOSThread is [runtime.UnlockOSThread].
func UnlockOSThread() {
	if world.Current() == nil {
		runtime.UnlockOSThread()
	}
}

// SetFinalizer is [runtime.SetFinalizer]. Under the scheduler it never runs, which Go allows.
func SetFinalizer(object, finalizer any) {
	if g := world.Current(); g != nil {
		g.Caveat(world.Finalizers)
	} else {
		runtime.SetFinalizer(object, finalizer)
	}
}

// AddCleanup is [runtime.AddCleanup]. Under the scheduler it never runs, which Go allows.
func AddCleanup[T, S any](object *T, cleanup func(S), arg S) runtime.Cleanup {
	if g := world.Current(); g != nil {
		g.Caveat(world.Finalizers)
		return runtime.Cleanup{}
	}
	return runtime.AddCleanup(object, cleanup, arg)
}

// Exit is [os.Exit].
func Exit(status int) {
	if g := world.Current(); g != nil {
		g.Fatal(fmt.Sprintf("it ends the program with os.Exit(%d)", status))
	}
	os.Exit(status)
}
