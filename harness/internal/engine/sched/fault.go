package sched

import (
	"fmt"
	"path"
	"runtime"
	"strings"

	"github.com/interleave/interleave/reports"
)

// Fault is what ended an execution before its time.
type Fault struct {
	Kind   FaultKind
	Thread *Thread
	// Property is what was broken. Reason says how, in a sentence.
	Property, Reason string
	// Value is what the code panicked with.
	Value any
	// Sites are filled in only when tracing.
	Sites []reports.Site
}

// FaultKind tells what a fault means for the verdict.
type FaultKind uint8

// The kinds of fault.
const (
	Broken      FaultKind = iota // a property is violated
	Panic                        // the code under test panicked
	PastBound                    // an operation took more steps than its Bound
	Unsupported                  // the code does something that is not modelled
	Misuse                       // the code cannot be checked as it is
)

// Fail ends the execution. It does not return.
func (t *Thread) Fail(fault Fault) {
	t.checkAlive()
	t.ensureCalled()
	t.halt(fault)
	t.endTurn()
}

func (t *Thread) halt(fault Fault) {
	fault.Thread = t
	t.m.Fault, t.m.ending = fault, Faulted
}

func (t *Thread) passBound() { t.Fail(Fault{Kind: PastBound, Sites: t.Here("is still running")}) }

// recordPanic runs in a deferred call, while the stack still shows where the panic began.
func (t *Thread) recordPanic(recovered any) {
	fault := Fault{Kind: Panic, Value: recovered, Sites: t.Here("panics")}
	if place := ownFault(recovered); place != "" {
		fault = Fault{Kind: Unsupported, Reason: fmt.Sprintf("interleave itself failed, in %s: %v", place, recovered)}
	}
	if t.op.calling {
		// The operation has yet to get its turn, and the execution may end before it does.
		defer func() {
			if recovered := recover(); recovered != nil && !IsAbort(recovered) {
				panic(recovered)
			}
		}()
		t.ensureCalled()
	}
	t.halt(fault)
}

// ownFault returns the function of the harness in which a panic began, if the code under test cannot have
// caused it. That code can only have handed over a bad pointer or key.
func ownFault(recovered any) string {
	err, ok := recovered.(runtime.Error)
	if !ok || !strings.Contains(err.Error(), "out of range") && !strings.Contains(err.Error(), "divide by zero") {
		return ""
	}
	var stack [16]uintptr
	frames := runtime.CallersFrames(stack[:runtime.Callers(3, stack[:])])
	for panicking, more := false, true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if strings.HasPrefix(frame.Function, "runtime.") {
			panicking = true
		} else if panicking {
			if isMachinery(frame) && (strings.Contains(frame.Function, "/world.") || strings.Contains(frame.Function, "/sched.")) {
				return path.Base(frame.Function)
			}
			break
		}
	}
	return ""
}

// Here returns, when tracing, the place in the code under test at which the thread is.
func (t *Thread) Here(what string) []reports.Site {
	if !t.m.Tracing {
		return nil
	}
	return []reports.Site{{Thread: t.Name(), What: what, Source: Caller()}}
}
