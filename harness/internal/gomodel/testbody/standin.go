package testbody

import (
	"context"
	"fmt"
	"io"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// Assertion is the property that a test does not fail.
const Assertion = "assertion"

// overlaid is what a testing.T can do in a build whose package testing has been overlaid.
type overlaid interface {
	InterleaveSetStandIn(standIn any)
	InterleaveStandIn() any
	InterleaveIntercept(wrap func(func(*testing.T)) func(*testing.T))
}

// test stands in for a testing.T in one execution. Its exported methods are those of the original.
type test struct {
	*execution
	name   string
	parent *test
	g      *world.G

	cleanups                         []func()
	context                          context.Context
	cancels                          []context.CancelFunc
	artifacts                        string
	cleaning, skipped, ended, hasEnv bool
	// registered holds the clocks of the goroutines that have added cleanups.
	registered world.Clock
	subtests
}

// t returns a testing.T that the test stands in for.
func (t *test) t() *testing.T {
	shell := new(testing.T)
	any(shell).(overlaid).InterleaveSetStandIn(t)
	return shell
}

// current returns the calling goroutine, which the scheduler must know.
func (t *test) current() *world.G {
	g := world.Current()
	if g == nil || g.World().Host != world.Host(t.execution) {
		panic("interleave: the testing.T of " + t.name + " was used outside the execution that it belongs to")
	}
	return g
}

// Lacks is called for a method of a later release of Go.
func (t *test) Lacks(method string) { t.current().Unsupported("calls testing.T." + method) }

func (t *test) Name() string { return t.name }

// Failed is never true, since an execution ends at its first failure.
func (*test) Failed() bool { return false }

func (t *test) Skipped() bool { return t.skipped }

func (*test) Deadline() (time.Time, bool) { return time.Time{}, false }

func (t *test) Helper() {
	if t.tracing {
		t.helpers[t.stack()[0].Function] = true
	}
}

// stack returns the calls of the code under test, the innermost first. It has at least one frame.
func (*test) stack() []reports.Frame {
	var counters [96]uintptr
	frames := sched.Frames(counters[:runtime.Callers(2, counters[:])])
	slices.Reverse(frames)
	return append(frames, reports.Frame{})
}

// caller returns the place that go test would give to a message.
func (t *test) caller() reports.Source {
	frames := t.stack()
	i := slices.IndexFunc(frames, func(frame reports.Frame) bool { return frame.File != "" && !t.helpers[frame.Function] })
	return reports.Source{File: frames[max(i, 0)].File, Line: frames[max(i, 0)].Line}
}

// A test must wait for the goroutines that log to it. As in package testing, one that does not has a data race.
const (
	logSite = "testing.go:0:0 whether the test has ended, in order to log"
	endSite = "testing.go:0:0 that the test has ended"
)

// log is given messages that are formatted in every execution, since that may call the code under test.
func (t *test) log(message string) {
	if g := world.Current(); g != nil {
		g.Uses(unsafe.Pointer(&t.ended), world.Read, logSite)
	}
	if t.tracing && !t.machine.Unwinding() {
		at := t.caller()
		fmt.Fprintf(t.output.writer(), "%s:%d: %s\n", path.Base(at.File), at.Line, strings.TrimSuffix(message, "\n"))
	}
}

func (t *test) Log(args ...any)                 { t.log(fmt.Sprintln(args...)) }
func (t *test) Logf(format string, args ...any) { t.log(fmt.Sprintf(format, args...)) }
func (t *test) Attr(key, value string)          { t.log(key + " = " + value) }
func (t *test) Output() io.Writer               { return t.output.writer() }

func (t *test) Fail()                             { t.fail("") }
func (t *test) FailNow()                          { t.fail("") }
func (t *test) Error(args ...any)                 { t.fail(fmt.Sprintln(args...)) }
func (t *test) Fatal(args ...any)                 { t.fail(fmt.Sprintln(args...)) }
func (t *test) Errorf(format string, args ...any) { t.fail(fmt.Sprintf(format, args...)) }
func (t *test) Fatalf(format string, args ...any) { t.fail(fmt.Sprintf(format, args...)) }

// ownFrame matches a line of a stack, as testify prints one, that is of the scheduler.
var ownFrame = regexp.MustCompile(`(?m)^\s+\S.*/(harness/(internal|standin)|src/(iter|runtime))/\S+:\d+\n`)

func (t *test) fail(message string) {
	const mostLines = 30
	g := t.current()
	fault := sched.Fault{Property: Assertion, Reason: t.name + " failed"}
	if t.ended {
		fault.Reason += " after it had ended"
	}
	if t.tracing {
		message = ownFrame.ReplaceAllString(message, "")
	}
	switch lines := strings.Split(strings.Trim(message, "\n"), "\n"); {
	case message == "":
		fault.Reason += "."
	case len(lines) == 1:
		fault.Reason += ": " + lines[0]
	default:
		fault.Reason += ":\n" + strings.Join(lines[:min(len(lines), mostLines)], "\n")
	}
	if t.machine.Tracing {
		fault.Sites = []reports.Site{{Thread: g.String(), What: "fails the test", Source: t.caller()}}
		g.Thread().Note(sched.Event{Access: "fails " + t.name})
	}
	g.Thread().Fail(t.blameLeaks(g, message, fault))
}

func (t *test) Skip(args ...any) {
	t.Log(args...)
	t.SkipNow()
}

func (t *test) Skipf(format string, args ...any) {
	t.Logf(format, args...)
	t.SkipNow()
}

func (t *test) SkipNow() {
	g := t.current()
	t.skipped, t.skips = true, true
	g.Exit()
}

func (t *test) Cleanup(f func()) {
	g := t.current()
	g.Changed(g.Spot(unsafe.Pointer(t)), uint64(len(t.cleanups)))
	g.Release(&t.registered)
	t.cleanups = append(t.cleanups, f)
}

func (t *test) Context() context.Context {
	if t.context == nil {
		ctx, cancel := withCancel(context.Background())
		t.cancels = append(t.cancels, cancel)
		if t.cleaning {
			cancel()
		}
		if t.context == nil { // another goroutine may have got in first
			t.context = ctx
		}
	}
	return t.context
}

// cleanUp cancels the context and calls the cleanups, the latest first, even if one of them ends the goroutine.
func (t *test) cleanUp() {
	if !t.cleaning {
		t.cleaning = true
		for _, cancel := range t.cancels {
			cancel()
		}
	}
	t.g.Saw(t.g.Spot(unsafe.Pointer(t)), uint64(len(t.cleanups)))
	if last := len(t.cleanups) - 1; last >= 0 {
		f := t.cleanups[last]
		t.cleanups = t.cleanups[:last]
		t.g.Acquire(t.registered)
		t.protect(f, t.cleanUp)
	}
}

// protect calls f, and then next, even if f calls runtime.Goexit. A panic ends the execution without that.
func (t *test) protect(f, next func()) {
	returned := false
	defer func() {
		if t.machine.Unwinding() || !returned && !t.g.Thread().Exiting() {
			return
		}
		if !returned && !t.skipped {
			t.g.Fatal("test executed panic(nil) or runtime.Goexit")
		}
		next()
	}()
	f()
	returned = true
}
