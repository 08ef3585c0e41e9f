package world

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// owners knows which of the runtime's goroutines are threads of the live world.
var owners struct {
	// running is the goroutine that was last seen to have the turn, and current its G. Only that
	// goroutine reads current.
	running atomic.Uintptr
	current *G

	live  atomic.Bool
	mutex sync.Mutex
	all   []*G
}

// Current returns the calling goroutine, or nil if it is not one of the live world's.
func Current() *G {
	id := identity()
	if owners.running.Load() == id {
		return owners.current
	}
	return lookUp(id)
}

// lookUp finds a thread that has got the turn without returning from a step, as one does that is unwound.
func lookUp(id uintptr) *G {
	if !owners.live.Load() {
		return nil
	}
	owners.mutex.Lock()
	defer owners.mutex.Unlock()
	for i := len(owners.all) - 1; i >= 0; i-- { // one goroutine may have run several threads
		if g := owners.all[i]; g.identity == id {
			g.resume()
			return g
		}
	}
	return nil
}

// attach makes the calling goroutine g.
func (g *G) attach() {
	owners.mutex.Lock()
	g.identity, g.attached = identity(), true
	owners.all = append(owners.all, g)
	owners.mutex.Unlock()
	owners.live.Store(true)
	g.resume()
}

func (g *G) resume() {
	if owners.current != g {
		owners.current = g
		owners.running.Store(g.identity)
	}
}

// Detach leaves no world live.
func Detach() {
	owners.mutex.Lock()
	defer owners.mutex.Unlock()
	owners.live.Store(false)
	owners.running.Store(0)
	owners.current, owners.all = nil, owners.all[:0]
}

var initialised, collecting atomic.Bool

// Initialising reports whether the caller is initialising a package, in a file that is not a test. What
// it takes from the clock or from chance must then be the same in every process, for replays to work.
func Initialising() bool {
	return !initialised.Load() && !collecting.Load() && calledByInit()
}

func calledByInit() bool {
	var counters [128]uintptr
	frames := runtime.CallersFrames(counters[:runtime.Callers(2, counters[:])])
	for inTest, more := false, true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		inTest = inTest || strings.HasSuffix(frame.File, "_test.go")
		switch frame.Function {
		case "runtime.doInit1":
			return !inTest
		case "main.main", "testing.tRunner":
			initialised.Store(true)
		}
	}
	return false
}

var unsearched = func() bool {
	dir, err := syscall.Getwd()
	return err == nil && slices.Contains(filepath.SplitList(os.Getenv(codemap.UnsearchedVariable)), dir)
}()

// Preparing reports whether the caller is [Initialising] a program that may go on to search.
func Preparing() bool { return !unsearched && Initialising() }

// WhileStopped calls f, which the collector calls while no other goroutine runs, outside any world.
// Nothing that f calls may allocate.
func WhileStopped(f func()) {
	running, live := owners.running.Swap(0), owners.live.Swap(false)
	collecting.Store(true)
	f()
	collecting.Store(false)
	owners.running.Store(running)
	owners.live.Store(live)
}

// Residents counts the running goroutines that were started while packages were initialised. No world
// controls them.
var Residents atomic.Int32

// ReachedOutside may complete "The code ..." with something unmodelled that a package did or named while it was
// initialised. What it kept from that, such as a function or an open file, can be used without any world knowing.
var ReachedOutside atomic.Pointer[string]
