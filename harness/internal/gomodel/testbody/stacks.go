package testbody

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// A leak checker such as goleak reads the stacks of all goroutines. What it has been shown and has not failed the test
// for, it has been told to ignore, and so is no leak here either.

// firstNumber is what the stacks call the test's own goroutine.
const firstNumber = 1001

// Stacks implements [world.Host].
func (e *execution) Stacks(g *world.G, all bool) string {
	if !e.world.KeepStacks {
		e.adapt(g, func() { e.limits.Stacks = true })
	}
	if all {
		g.Step()
	}
	g.Locate()
	text := e.stackOf(g, "running")
	if !all {
		return text
	}
	const cost = 100
	e.machine.Steps += cost
	e.inspector, e.inspected = g, nil
	for _, other := range e.world.Goroutines() {
		if other != g && !e.isTest(other) {
			e.inspected = append(e.inspected, other)
			text += "\n" + e.stackOf(other, "runnable")
		}
	}
	return text
}

// parkings holds, by the end of a stand-in's name, the state of a goroutine that is blocked in it, and the function
// that Go would show on top.
var parkings = []struct{ standIn, state, top string }{
	{"time.Sleep", "sleep", "time.Sleep"},
	{"(*Mutex).Lock", "sync.Mutex.Lock", "internal/sync.runtime_SemacquireMutex"},
	{"(*RWMutex).Lock", "sync.RWMutex.Lock", "sync.runtime_SemacquireRWMutex"},
	{"(*RWMutex).RLock", "sync.RWMutex.RLock", "sync.runtime_SemacquireRWMutexR"},
	{"(*Cond).Wait", "sync.Cond.Wait", "sync.runtime_notifyListWait"},
	{"(*WaitGroup).Wait", "sync.WaitGroup.Wait", "sync.runtime_SemacquireWaitGroup"},
	{"lang.Select", "select", ""},
	{".Send", "chan send", ""},
}

func parkingOf(g *world.G) (state, top string) {
	for frames, more := runtime.CallersFrames(g.Stack()), len(g.Stack()) > 0; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !sched.IsMachinery(frame.Function, frame.File) {
			break
		}
		for _, p := range parkings {
			if strings.HasSuffix(frame.Function, p.standIn) {
				return p.state, p.top
			}
		}
	}
	return "chan receive", ""
}

func (e *execution) stackOf(g *world.G, state string) string {
	var b strings.Builder
	call := func(function, file string, line int) { fmt.Fprintf(&b, "%s(...)\n\t%s:%d\n", function, file, line) }
	top := ""
	if g.Thread().State() == sched.Waiting {
		state, top = parkingOf(g)
	}
	frames := sched.Frames(g.Stack())
	fmt.Fprintf(&b, "goroutine %d [%s]:\n", firstNumber+g.Thread().ID, state)
	if top != "" {
		call(top, "runtime", 1)
	}
	for _, frame := range slices.Backward(frames) {
		call(frame.Function, frame.File, frame.Line)
	}
	if e.isTest(g) {
		call("testing.tRunner", "testing", 1)
	} else if len(frames) == 0 {
		call("runtime.main.func1", "runtime", 1) // it has yet to block
	}
	if origin, known := g.Origin(); known && g.Parent() != nil {
		fmt.Fprintf(&b, "created by %s in goroutine %d\n\t%s:%d\n", origin.Function, firstNumber+g.Parent().Thread().ID, origin.File, origin.Line)
	}
	return b.String()
}

// blameLeaks turns the failure of a leak checker into a leak of the goroutines that its message names.
func (e *execution) blameLeaks(g *world.G, message string, fault sched.Fault) sched.Fault {
	if g != e.inspector {
		return fault
	}
	named := slices.DeleteFunc(slices.Clone(e.inspected), func(other *world.G) bool {
		return !strings.Contains(message, fmt.Sprintf("oroutine %d ", firstNumber+other.Thread().ID))
	})
	if len(named) == 0 {
		return fault
	}
	e.checkerFailed, e.inspected = true, named
	return sched.Fault{
		Property: world.NoLeak, Reason: "The test's leak check finds that " + world.Listed(named, "has", "have") + " not ended.",
		Sites: append(e.whereabouts(named), fault.Sites...),
	}
}
