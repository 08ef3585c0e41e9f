// Package runtime stands in for parts of the standard one, and for os.Exit, in instrumented code.
package runtime

import (
	"fmt"
	"os"
	"runtime"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// processors is how many the code is told of, so that a replay works on any machine.
const processors = 4

// NumCPU is [runtime.NumCPU].
func NumCPU() int { return processors }

// GOMAXPROCS is [runtime.GOMAXPROCS].
func GOMAXPROCS(n int) int {
	if n > 0 && world.Current() == nil {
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
	if world.Current() == nil {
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
	if world.Current() == nil {
		runtime.SetFinalizer(object, finalizer)
	}
}

// AddCleanup is [runtime.AddCleanup]. Under the scheduler it never runs, which Go allows.
func AddCleanup[T, S any](object *T, cleanup func(S), arg S) runtime.Cleanup {
	if world.Current() != nil {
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
