package runtime

import (
	"runtime"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// hosted returns the calling goroutine if it is one of a test that runs under the scheduler, or else nil.
func hosted() *world.G {
	if g := world.Current(); g != nil && g.World().Host != nil {
		return g
	}
	return nil
}

// NumGoroutine is [runtime.NumGoroutine].
func NumGoroutine() int {
	const main = 1
	if g := hosted(); g != nil {
		g.Step()
		return main + len(g.World().Goroutines())
	}
	return runtime.NumGoroutine()
}

// Stack is [runtime.Stack], by which leak checkers such as goleak see the goroutines.
func Stack(buffer []byte, all bool) int {
	if g := hosted(); g != nil {
		return copy(buffer, g.World().Host.Stacks(g, all))
	}
	return runtime.Stack(buffer, all)
}

// GC is [runtime.GC]. In a test under the scheduler it only lets others run, since no finalizer would.
func GC() {
	if g := hosted(); g != nil {
		g.World().Host.Collects()
		g.Yield()
	} else {
		runtime.GC()
	}
}
